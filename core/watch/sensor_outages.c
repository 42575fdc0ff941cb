/* Notices a silent sensor.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/sensor_outages.h"

#include "core/watch/streak.h"

typedef struct {
    uint32_t heard_serial; /* 0 if it has not been */
    uint32_t heard_steps_back;
    int64_t heard_ns;
    int64_t radar_ns, longest_radar_gap_ns; /* since it was heard */
    uint32_t first_unanswered;
    streak_t streak;
    uint64_t lost, tried; /* before the streak, and outside silences */
    incident_t *silence;
} sensor_t;

struct sensor_outages {
    const state_t *state;
    const watch_log_t *log;
    GHashTable *sensors;
    sensor_t *latest;
    uint16_t latest_station;
};

sensor_outages_t *sensor_outages_new(const state_t *state, const watch_log_t *log)
{
    sensor_outages_t *sensor_outages = g_new(sensor_outages_t, 1);
    *sensor_outages = (sensor_outages_t){
        .state = state, .log = log, .sensors = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    return sensor_outages;
}

void sensor_outages_free(sensor_outages_t *sensor_outages)
{
    g_hash_table_unref(sensor_outages->sensors);
    g_free(sensor_outages);
}

static sensor_t *sensor_at(sensor_outages_t *sensor_outages, uint16_t station)
{
    if (sensor_outages->latest && sensor_outages->latest_station == station)
        return sensor_outages->latest;
    sensor_t *sensor = g_hash_table_lookup(sensor_outages->sensors, GUINT_TO_POINTER(station));
    if (!sensor)
        g_hash_table_insert(sensor_outages->sensors, GUINT_TO_POINTER(station), sensor = g_new0(sensor_t, 1));
    sensor_outages->latest_station = station;
    return sensor_outages->latest = sensor;
}

/* A radar that stopped too may send CAT034 a little longer, or start it sooner. */
static void note_whether_radar_ran(const sensor_t *sensor, int64_t now_ns)
{
    int64_t gap_ns = MAX(sensor->longest_radar_gap_ns, now_ns - sensor->radar_ns);
    sensor->silence->has_radar_run =
        gap_ns <= MIN((now_ns - sensor->silence->first_missed_ns) / 2, LONGEST_TURN_NS);
}

void sensor_outages_note_request(sensor_outages_t *sensor_outages, uint32_t number, int64_t now_ns)
{
    const request_t *request = request_numbered(sensor_outages->state, number);
    const link_t *link = link_numbered(sensor_outages->state, request->link);
    sensor_t *sensor = sensor_at(sensor_outages, link->sensor);
    if (request->run || request->serial < sensor->heard_serial) {
        sensor->tried++;
        return;
    }
    if (!sensor->streak.misses)
        sensor->first_unanswered = number;
    add_miss(&sensor->streak, request->frame, request->time_ns);
    /* A sensor that has not answered yet may only be slow. */
    int64_t patience_ns =
        link->answers ? 2 * MAX(link->latency_ns, 0) : 2 * sensor_outages->state->rules.ack_timeout_ns;
    if (!sensor->silence && !is_long(&sensor->streak, patience_ns))
        return;
    if (!sensor->silence)
        sensor->silence = open_incident(
            sensor_outages->log,
            (incident_t){.kind = INCIDENT_SENSOR_SILENT,
                         .start_ns = sensor->heard_serial ? sensor->heard_ns : sensor->streak.first_ns,
                         .end_ns = NEVER_NS,
                         .is_start_unseen = !sensor->heard_serial,
                         .first_missed_ns = sensor->streak.first_ns + (link->answers ? patience_ns : 0),
                         .sensor = link->sensor,
                         .first_request = sensor->first_unanswered,
                         .last_request = UINT32_MAX});
    sensor->silence->last_missed_ns = asked_at(request);
    note_whether_radar_ran(sensor, now_ns);
    if (!sensor->silence->is_announced && is_beyond_chance(&sensor->streak, sensor->lost, sensor->tried))
        announce_outage(sensor_outages->log, EVENT_SENSOR_SILENT, sensor->silence, now_ns);
}

void sensor_outages_note_reply(sensor_outages_t *sensor_outages, uint16_t station, int64_t now_ns)
{
    sensor_t *sensor = sensor_at(sensor_outages, station);
    if (sensor->silence) {
        sensor->silence->end_ns = now_ns;
        sensor->silence->spans_step_back = sensor->heard_steps_back != sensor_outages->state->steps_back;
        sensor->silence->last_request = request_count(sensor_outages->state);
        if (!is_idle_after(sensor->silence, now_ns))
            note_whether_radar_ran(sensor, now_ns);
    }
    if (sensor->silence && sensor->silence->is_announced) {
        announce_outage(sensor_outages->log, EVENT_SENSOR_BACK, sensor->silence, now_ns);
    } else {
        sensor->lost += sensor->streak.misses;
        sensor->tried += sensor->streak.misses;
    }
    sensor->silence = NULL;
    sensor->streak.misses = 0;
    sensor->heard_serial = sensor_outages->state->last_serial;
    sensor->heard_ns = now_ns;
    sensor->heard_steps_back = sensor_outages->state->steps_back;
    sensor->longest_radar_gap_ns = 0;
}

void sensor_outages_note_radar(sensor_outages_t *sensor_outages, uint16_t station, int64_t now_ns)
{
    sensor_t *sensor = sensor_at(sensor_outages, station);
    if (sensor->streak.misses)
        sensor->longest_radar_gap_ns =
            MAX(sensor->longest_radar_gap_ns, now_ns - MAX(sensor->radar_ns, sensor->streak.first_ns));
    sensor->radar_ns = now_ns;
}
