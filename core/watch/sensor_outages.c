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

struct silences {
    const state_t *state;
    const journal_t *journal;
    GHashTable *sensors;
    sensor_t *latest;
    uint16_t latest_station;
};

silences_t *silences_new(const state_t *state, const journal_t *journal)
{
    silences_t *silences = g_new(silences_t, 1);
    *silences = (silences_t){
        .state = state, .journal = journal, .sensors = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    return silences;
}

void silences_free(silences_t *silences)
{
    g_hash_table_unref(silences->sensors);
    g_free(silences);
}

static sensor_t *sensor_at(silences_t *silences, uint16_t station)
{
    if (silences->latest && silences->latest_station == station)
        return silences->latest;
    sensor_t *sensor = g_hash_table_lookup(silences->sensors, GUINT_TO_POINTER(station));
    if (!sensor)
        g_hash_table_insert(silences->sensors, GUINT_TO_POINTER(station), sensor = g_new0(sensor_t, 1));
    silences->latest_station = station;
    return silences->latest = sensor;
}

/* A radar that stopped too may send CAT034 a little longer, or start it sooner. */
static void note_whether_radar_ran(const sensor_t *sensor, int64_t now_ns)
{
    int64_t gap_ns = MAX(sensor->longest_radar_gap_ns, now_ns - sensor->radar_ns);
    sensor->silence->has_radar_run =
        gap_ns <= MIN((now_ns - sensor->silence->first_missed_ns) / 2, LONGEST_TURN_NS);
}

void silences_note_request(silences_t *silences, uint32_t number, int64_t now_ns)
{
    const request_t *request = request_numbered(silences->state, number);
    const link_t *link = link_numbered(silences->state, request->link);
    sensor_t *sensor = sensor_at(silences, link->sensor);
    if (request->run || request->serial < sensor->heard_serial) {
        sensor->tried++;
        return;
    }
    if (!sensor->streak.misses)
        sensor->first_unanswered = number;
    add_miss(&sensor->streak, request->frame, request->time_ns);
    /* A sensor that has not answered yet may only be slow. */
    int64_t patience_ns =
        link->answers ? 2 * MAX(link->latency_ns, 0) : 2 * silences->state->rules.ack_timeout_ns;
    if (!sensor->silence && !is_long(&sensor->streak, patience_ns))
        return;
    if (!sensor->silence)
        sensor->silence = open_incident(
            silences->journal,
            (incident_t){.kind = EVENT_SENSOR_SILENT,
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
        announce_outage(silences->journal, EVENT_SENSOR_SILENT, sensor->silence, now_ns);
}

void silences_note_reply(silences_t *silences, uint16_t station, int64_t now_ns)
{
    sensor_t *sensor = sensor_at(silences, station);
    if (sensor->silence) {
        sensor->silence->end_ns = now_ns;
        sensor->silence->spans_step_back = sensor->heard_steps_back != silences->state->steps_back;
        sensor->silence->last_request = request_count(silences->state);
        if (!is_idle_after(sensor->silence, now_ns))
            note_whether_radar_ran(sensor, now_ns);
    }
    if (sensor->silence && sensor->silence->is_announced) {
        announce_outage(silences->journal, EVENT_SENSOR_BACK, sensor->silence, now_ns);
    } else {
        sensor->lost += sensor->streak.misses;
        sensor->tried += sensor->streak.misses;
    }
    sensor->silence = NULL;
    sensor->streak.misses = 0;
    sensor->heard_serial = silences->state->last_serial;
    sensor->heard_ns = now_ns;
    sensor->heard_steps_back = silences->state->steps_back;
    sensor->longest_radar_gap_ns = 0;
}

void silences_note_radar(silences_t *silences, uint16_t station, int64_t now_ns)
{
    sensor_t *sensor = sensor_at(silences, station);
    if (sensor->streak.misses)
        sensor->longest_radar_gap_ns =
            MAX(sensor->longest_radar_gap_ns, now_ns - MAX(sensor->radar_ns, sensor->streak.first_ns));
    sensor->radar_ns = now_ns;
}
