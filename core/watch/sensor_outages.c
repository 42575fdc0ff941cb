/* Notices a sensor that sends no CAT007.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/sensor_outages.h"

#include "core/watch/streak.h"

#include <stdlib.h>
#include <string.h>

#define UNUSUAL_FACTOR 10   /* A pause is unusual if it is this many times the usual one. */
#define FEWEST_DIALOGUES 16 /* Fewer dialogues do not show how often a sensor is asked. */
/* CAT034 may come this many of its usual pauses apart, because one packet may be lost. */
#define CAT034_GAP_FACTOR 2

#define REMEMBERED_PERIODS 64
#define SHORTEST_PERIOD_NS (10 * NS_PER_S)

/* What has been learnt about one sender's pauses. Initialise it with zeros.
 *
 * Time is cut into periods of at least 10 s, each of which ends with a packet. The usual pause is the upper
 * quartile of the longest pauses of the latest periods. An outage is one period however long it lasts, so a
 * few outages do not make the next one look usual. But a link that is idle twice, for longer than it is busy
 * in between, is taken to work in bursts. */
typedef struct {
    int64_t usual_ns;              /* The usual pause. It is 0 until the first period has ended. */
    int64_t period_ns, longest_ns; /* The length of the current period so far, and its longest pause. */
    uint64_t periods;              /* The count of periods that have ended. */
    /* A ring buffer with the longest pause of each period. */
    int64_t longest_of_period_ns[REMEMBERED_PERIODS];
    /* The length of the latest idle pause of a whole period or more, and the time since that pause ended. */
    int64_t idle_ns, since_idle_ns;
    int64_t between_bursts_ns; /* The pause between bursts. It is 0 unless the link works in bursts. */
} usual_pause_t;

/* What a sensor sends besides CAT007. CAT034 comes with each turn of the antenna, but CAT048 only if there
 * are aircraft. So only the absence of CAT034 means something, while either category shows that the radar is
 * running. */
typedef struct {
    int64_t heard_ns, cat034_ns; /* The times of the latest block of either category, and of CAT034. */
    usual_pause_t cat034_pauses;
    /* The longest time without either category, since the first unanswered request. */
    int64_t longest_gap_ns;
    int64_t stopped_ns; /* The time since which both categories have surely stopped; 0 if they have not. */
    incident_t *outage; /* The incident in which both categories stopped. */
} radar_t;

typedef struct {
    uint16_t station;
    bool has_cat007;         /* A CAT007 record from or to the sensor has been seen. */
    bool lacks_capture_time; /* The packets have no capture times, so their pauses mean nothing. */
    uint32_t heard_serial;   /* The serial of the sensor's latest CAT007 record; 0 if it has sent none. */
    int64_t heard_ns;    /* The time of the sensor's latest CAT007 record, or else of the first request. */
    uint32_t steps_back; /* How often the capture's clock had been set back at `heard_ns`. */
    usual_pause_t pauses;
    uint64_t dialogues;        /* The count of the sensor's Acknowledges and Rejects. */
    uint32_t waiting_requests; /* The count of requests since the sensor's latest record. */
    uint32_t answered_request; /* The latest request whose deadline passed with an answer. */
    streak_t streak;
    /* How many requests were unanswered, and how many were sent. The current streak and the silences are left
     * out. */
    uint64_t lost, tried;
    radar_t radar;
    incident_t *incident; /* It is NULL unless the current pause is an incident. */
    /* Each says that the event of that name has been raised for the incident. */
    bool is_silent, has_no_traffic;
    GSequenceIter *check; /* The sensor's entry in `checks`; NULL if no check is planned. */
    int64_t check_ns;     /* The time of the planned check. */
} watched_sensor_t;

struct sensor_outages {
    const dialogue_state_t *state;
    const watch_log_t *log;
    GHashTable *by_station;
    GPtrArray *sensors;
    watched_sensor_t *latest; /* The result of the latest look-up, which the next one tries first. */
    int64_t longest_pause_ns; /* The limit from sensor_outages_limit_pauses(), or NEVER_NS. */
    GSequence *checks;     /* The sensors whose pause may become unusual, by the time of their next check. */
    int64_t next_check_ns; /* The time of the earliest check, or NEVER_NS. */
};

sensor_outages_t *sensor_outages_new(const dialogue_state_t *state, const watch_log_t *log)
{
    sensor_outages_t *outages = g_new(sensor_outages_t, 1);
    *outages = (sensor_outages_t){.state = state,
                                  .log = log,
                                  .by_station = g_hash_table_new(NULL, NULL),
                                  .sensors = g_ptr_array_new_with_free_func(g_free),
                                  .checks = g_sequence_new(NULL),
                                  .longest_pause_ns = NEVER_NS,
                                  .next_check_ns = NEVER_NS};
    return outages;
}

void sensor_outages_free(sensor_outages_t *outages)
{
    g_hash_table_unref(outages->by_station);
    g_sequence_free(outages->checks);
    g_ptr_array_unref(outages->sensors);
    g_free(outages);
}

void sensor_outages_limit_pauses(sensor_outages_t *outages, int64_t longest_ns)
{
    outages->longest_pause_ns = longest_ns;
}

static int64_t upper_quartile(const usual_pause_t *pauses)
{
    int64_t sorted[REMEMBERED_PERIODS];
    size_t count = (size_t)MIN(pauses->periods, REMEMBERED_PERIODS);
    memcpy(sorted, pauses->longest_of_period_ns, sizeof sorted);
    qsort(sorted, count, sizeof *sorted, compare_times);
    return sorted[count * 3 / 4];
}

static void learn_bursts(usual_pause_t *pauses, int64_t pause_ns, bool is_idle)
{
    if (!is_idle || pause_ns < SHORTEST_PERIOD_NS) {
        pauses->since_idle_ns += MAX(pause_ns, 0);
        if (pauses->since_idle_ns > pauses->idle_ns)
            pauses->between_bursts_ns = 0;
        return;
    }
    int64_t shorter_ns = MIN(pauses->idle_ns, pause_ns);
    pauses->between_bursts_ns = pauses->since_idle_ns <= shorter_ns ? shorter_ns : 0;
    pauses->idle_ns = pause_ns;
    pauses->since_idle_ns = 0;
}

/* Adds one pause. `is_idle` says that no request was left waiting during the pause. */
static void learn_pause(usual_pause_t *pauses, int64_t pause_ns, bool is_idle)
{
    learn_bursts(pauses, pause_ns, is_idle);
    pauses->longest_ns = MAX(pauses->longest_ns, pause_ns);
    pauses->period_ns += MAX(pause_ns, 0);
    if (pauses->period_ns < SHORTEST_PERIOD_NS)
        return;
    pauses->longest_of_period_ns[pauses->periods++ % REMEMBERED_PERIODS] = pauses->longest_ns;
    int64_t quartile_ns = upper_quartile(pauses);
    pauses->usual_ns = MAX(quartile_ns, pauses->between_bursts_ns);
    pauses->period_ns = pauses->longest_ns = 0;
}

static watched_sensor_t *watched_sensor(sensor_outages_t *outages, uint16_t station, int64_t now_ns)
{
    if (outages->latest && outages->latest->station == station)
        return outages->latest;
    watched_sensor_t *sensor = g_hash_table_lookup(outages->by_station, GUINT_TO_POINTER(station));
    if (!sensor) {
        sensor = g_new(watched_sensor_t, 1);
        *sensor = (watched_sensor_t){
            .station = station, .heard_ns = now_ns, .steps_back = outages->state->steps_back};
        g_hash_table_insert(outages->by_station, GUINT_TO_POINTER(station), sensor);
        g_ptr_array_add(outages->sensors, sensor);
    }
    return outages->latest = sensor;
}

static void announce_about(const sensor_outages_t *outages, const watched_sensor_t *sensor, event_kind_t kind,
                           int64_t now_ns)
{
    announce(outages->log, kind,
             (event_t){.time_ns = now_ns,
                       .span_ns = now_ns - sensor->incident->start_ns,
                       .waiting_requests = sensor->waiting_requests,
                       .has_radar_run = sensor->incident->has_radar_run,
                       .has_radar_stopped = sensor->incident->has_radar_stopped,
                       .sensor = sensor->station});
}

static incident_t *incident_of_pause(const sensor_outages_t *outages, watched_sensor_t *sensor)
{
    if (!sensor->incident)
        sensor->incident =
            open_incident(outages->log, (incident_t){.kind = INCIDENT_NO_TRAFFIC,
                                                     .sensor = sensor->station,
                                                     .start_ns = sensor->heard_ns,
                                                     .end_ns = NEVER_NS,
                                                     .is_start_unseen = !sensor->heard_serial,
                                                     .first_request = sensor->answered_request + 1,
                                                     .last_request = UINT32_MAX});
    return sensor->incident;
}

/* Notes that the outage is certain between the two times. If that period does not touch the one noted before,
 * the longer of the two is kept. */
static void note_certain_period(incident_t *outage, int64_t from_ns, int64_t to_ns)
{
    if (from_ns <= outage->last_missed_ns && to_ns >= outage->first_missed_ns) {
        from_ns = MIN(from_ns, outage->first_missed_ns);
        to_ns = MAX(to_ns, outage->last_missed_ns);
    }
    if (to_ns - from_ns >= outage->last_missed_ns - outage->first_missed_ns) {
        outage->first_missed_ns = from_ns;
        outage->last_missed_ns = to_ns;
    }
}

/* Decides whether CAT034 or CAT048 went on during the silence. A few blocks are not enough, because a radar
 * that stopped too may send CAT034 a little longer than CAT007, or start it sooner. */
static void note_whether_radar_ran(const watched_sensor_t *sensor, int64_t now_ns)
{
    int64_t gap_ns = MAX(sensor->radar.longest_gap_ns, now_ns - sensor->radar.heard_ns);
    sensor->incident->has_radar_run = !sensor->incident->has_radar_stopped &&
                                      gap_ns <= MIN((now_ns - sensor->streak.first_ns) / 2, LONGEST_TURN_NS);
}

void sensor_outages_note_deadline(sensor_outages_t *outages, uint32_t index, int64_t now_ns)
{
    const request_t *request = request_at(outages->state, index);
    const link_t *link = link_at(outages->state, request->link);
    watched_sensor_t *sensor = watched_sensor(outages, link->sensor, now_ns);
    if (request->response || request->serial < sensor->heard_serial) {
        sensor->answered_request = request->response ? index : sensor->answered_request;
        sensor->tried++;
        return;
    }
    add_miss(&sensor->streak, request->frame, request->time_ns);
    /* A sensor that has not answered yet may only be slow. */
    int64_t reply_time_ns =
        link->answers ? 2 * MAX(link->latency_ns, 0) : 2 * outages->state->rules.ack_timeout_ns;
    if (!sensor->is_silent && !(is_long(&sensor->streak, reply_time_ns) &&
                                is_beyond_chance(&sensor->streak, sensor->lost, sensor->tried)))
        return;
    incident_t *silence = incident_of_pause(outages, sensor);
    silence->kind = INCIDENT_SENSOR_SILENT;
    note_certain_period(silence, sensor->streak.first_ns + (link->answers ? reply_time_ns : 0),
                        asked_at(request));
    note_whether_radar_ran(sensor, now_ns);
    if (!sensor->is_silent)
        announce_about(outages, sensor, EVENT_SENSOR_SILENT, now_ns);
    sensor->is_silent = true;
}

static int64_t longest_cat034_gap(const radar_t *radar)
{
    return CAT034_GAP_FACTOR * radar->cat034_pauses.usual_ns;
}

/* The result is NEVER_NS if the time is too far away to be represented. */
static int64_t end_of_unusual_pause(int64_t start_ns, const usual_pause_t *pauses, int64_t shortest_ns)
{
    return pauses->usual_ns > NS_PER_DAY * 366
               ? NEVER_NS
               : start_ns + MAX(UNUSUAL_FACTOR * pauses->usual_ns, shortest_ns);
}

static bool has_steady_times(const sensor_outages_t *outages, const watched_sensor_t *sensor)
{
    return !sensor->lacks_capture_time && sensor->steps_back == outages->state->steps_back;
}

/* Returns the time at which the current pause of CAT007 becomes unusual. A sensor may need a whole turn of
 * its antenna to answer, so a shorter pause is unusual only if the user's limit says so. */
static int64_t pause_due(const sensor_outages_t *outages, const watched_sensor_t *sensor)
{
    if (sensor->is_silent || sensor->has_no_traffic || !sensor->has_cat007 ||
        !has_steady_times(outages, sensor))
        return NEVER_NS;
    int64_t due_ns = sensor->pauses.usual_ns && sensor->dialogues >= FEWEST_DIALOGUES
                         ? end_of_unusual_pause(sensor->heard_ns, &sensor->pauses, LONGEST_TURN_NS)
                         : NEVER_NS;
    return outages->longest_pause_ns == NEVER_NS
               ? due_ns
               : MIN(due_ns, sensor->heard_ns + outages->longest_pause_ns + 1);
}

/* Returns the time at which CAT034 has surely stopped as well. If CAT007 went on without CAT034, the lack of
 * CAT034 shows nothing, and the result is NEVER_NS. */
static int64_t radar_due(const sensor_outages_t *outages, const watched_sensor_t *sensor)
{
    const radar_t *radar = &sensor->radar;
    if (!radar->cat034_pauses.usual_ns || radar->stopped_ns || !has_steady_times(outages, sensor) ||
        sensor->heard_ns - radar->cat034_ns > longest_cat034_gap(radar))
        return NEVER_NS;
    return end_of_unusual_pause(MAX(radar->heard_ns, sensor->heard_ns), &radar->cat034_pauses,
                                SHORTEST_STREAK_NS);
}

static int by_check_time(const void *one, const void *other, void *user_data G_GNUC_UNUSED)
{
    return compare_times(&((const watched_sensor_t *)one)->check_ns,
                         &((const watched_sensor_t *)other)->check_ns);
}

/* Plans the sensor's next check. Most records only make the check due later. The old check then stays
 * planned, and plans the next one when its time comes. */
static void plan_check(sensor_outages_t *outages, watched_sensor_t *sensor)
{
    int64_t pause_ns = pause_due(outages, sensor);
    int64_t radar_ns = radar_due(outages, sensor);
    int64_t due_ns = MIN(pause_ns, radar_ns);
    if (due_ns >= (sensor->check ? sensor->check_ns : NEVER_NS))
        return;
    if (sensor->check)
        g_sequence_remove(sensor->check);
    sensor->check_ns = due_ns;
    sensor->check = g_sequence_insert_sorted(outages->checks, sensor, by_check_time, NULL);
    outages->next_check_ns = MIN(outages->next_check_ns, due_ns);
}

static void announce_no_traffic(const sensor_outages_t *outages, watched_sensor_t *sensor, int64_t now_ns)
{
    incident_t *incident = incident_of_pause(outages, sensor);
    if (sensor->is_silent || sensor->has_no_traffic || !sensor->has_cat007)
        return;
    incident->unusual_ns = now_ns - incident->start_ns;
    announce_about(outages, sensor, EVENT_NO_TRAFFIC, now_ns);
    sensor->has_no_traffic = true;
}

static void check_sensor(sensor_outages_t *outages, watched_sensor_t *sensor, int64_t now_ns)
{
    int64_t pause_ns = pause_due(outages, sensor);
    int64_t radar_ns = radar_due(outages, sensor);
    if (pause_ns <= now_ns && pause_ns < radar_ns)
        announce_no_traffic(outages, sensor, pause_ns);
    if (radar_ns <= now_ns) {
        sensor->radar.outage = incident_of_pause(outages, sensor);
        sensor->radar.outage->has_radar_stopped = true;
        sensor->radar.stopped_ns = sensor->radar.heard_ns + longest_cat034_gap(&sensor->radar);
        announce_no_traffic(outages, sensor, radar_ns);
    }
    plan_check(outages, sensor);
}

void sensor_outages_see_time(sensor_outages_t *outages, int64_t now_ns)
{
    while (outages->next_check_ns <= now_ns) {
        watched_sensor_t *sensor = g_sequence_get(g_sequence_get_begin_iter(outages->checks));
        GSequenceIter *next = g_sequence_iter_next(sensor->check);
        outages->next_check_ns = g_sequence_iter_is_end(next)
                                     ? NEVER_NS
                                     : ((const watched_sensor_t *)g_sequence_get(next))->check_ns;
        g_sequence_remove(g_steal_pointer(&sensor->check));
        check_sensor(outages, sensor, now_ns);
    }
}

/* The radar may have been back for a while before its next CAT034 was due. If CAT007 came back long before
 * CAT034, the two stopped for different reasons, and the lack of CAT034 proves nothing. */
static void end_radar_stop(radar_t *radar, int64_t now_ns)
{
    if (radar->stopped_ns &&
        now_ns - MAX(longest_cat034_gap(radar), LONGEST_TURN_NS) <= radar->outage->end_ns) {
        int64_t to_ns = MIN(now_ns - longest_cat034_gap(radar), radar->outage->end_ns);
        note_certain_period(radar->outage, radar->stopped_ns, to_ns);
    }
    radar->stopped_ns = 0;
}

static void end_incident(const sensor_outages_t *outages, const watched_sensor_t *sensor, int64_t now_ns)
{
    sensor->incident->end_ns = now_ns;
    sensor->incident->last_request = request_count(outages->state);
    if (sensor->has_no_traffic)
        announce_about(outages, sensor, EVENT_TRAFFIC_RESUMED, now_ns);
    if (sensor->is_silent) {
        note_whether_radar_ran(sensor, now_ns);
        announce_about(outages, sensor, EVENT_SENSOR_BACK, now_ns);
    }
}

static void end_pause(const sensor_outages_t *outages, watched_sensor_t *sensor, int64_t now_ns)
{
    if (sensor->incident)
        end_incident(outages, sensor, now_ns);
    if (!sensor->is_silent) {
        sensor->lost += sensor->streak.misses;
        sensor->tried += sensor->streak.misses;
    }
    if (sensor->heard_serial && has_steady_times(outages, sensor))
        learn_pause(&sensor->pauses, now_ns - sensor->heard_ns,
                    !sensor->streak.misses && !(sensor->incident && sensor->incident->has_radar_stopped));
    sensor->incident = NULL;
    sensor->is_silent = sensor->has_no_traffic = false;
    sensor->streak.misses = sensor->waiting_requests = 0;
    sensor->radar.longest_gap_ns = 0;
}

void sensor_outages_note_record(sensor_outages_t *outages, uint16_t station, const arrival_t *arrival)
{
    watched_sensor_t *sensor = watched_sensor(outages, station, arrival->time_ns);
    message_type_t type = arrival->record->type;
    bool starts_pause = !is_request(type) || (!sensor->has_cat007 && !sensor->incident);
    if (is_request(type)) {
        sensor->waiting_requests++;
    } else {
        end_pause(outages, sensor, arrival->time_ns);
        sensor->heard_serial = outages->state->last_serial;
        sensor->dialogues += type == TYPE_ACKNOWLEDGE || type == TYPE_REJECT;
    }
    if (starts_pause) {
        sensor->heard_ns = arrival->time_ns;
        sensor->steps_back = outages->state->steps_back;
    }
    sensor->has_cat007 = true;
    sensor->lacks_capture_time = arrival->lacks_capture_time;
    plan_check(outages, sensor);
}

void sensor_outages_note_radar(sensor_outages_t *outages, uint16_t station, bool is_cat034, int64_t now_ns)
{
    watched_sensor_t *sensor = watched_sensor(outages, station, now_ns);
    radar_t *radar = &sensor->radar;
    end_radar_stop(radar, now_ns);
    if (sensor->streak.misses)
        radar->longest_gap_ns =
            MAX(radar->longest_gap_ns, now_ns - MAX(radar->heard_ns, sensor->streak.first_ns));
    if (is_cat034 && radar->cat034_ns)
        learn_pause(&radar->cat034_pauses, now_ns - radar->cat034_ns, false);
    radar->heard_ns = now_ns;
    radar->cat034_ns = is_cat034 ? now_ns : radar->cat034_ns;
    plan_check(outages, sensor);
}

usual_pauses_t sensor_outages_usual_pauses(const sensor_outages_t *outages, uint16_t station)
{
    const watched_sensor_t *sensor = g_hash_table_lookup(outages->by_station, GUINT_TO_POINTER(station));
    return sensor ? (usual_pauses_t){sensor->pauses.usual_ns, sensor->radar.cat034_pauses.usual_ns}
                  : (usual_pauses_t){0};
}

void sensor_outages_end(sensor_outages_t *outages)
{
    for (unsigned i = 0; i < outages->sensors->len; i++) {
        watched_sensor_t *sensor = outages->sensors->pdata[i];
        if (sensor->radar.outage == sensor->incident)
            end_radar_stop(&sensor->radar, outages->state->now_ns);
    }
}
