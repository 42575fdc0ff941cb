/* An event is something that becomes known at a moment. An incident is a stretch of time with one cause.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_H
#define ASTERIX007_EVENT_H

#include "core/dialogue/state.h"
#include "core/watch/paths.h"

#define NEVER_NS INT64_MAX

typedef enum {
    EVENT_REJECTED,
    EVENT_NOT_EXECUTED,
    EVENT_NO_RESPONSE,
    EVENT_NEVER_COMPLETED,
    EVENT_ANSWERED_LATE,
    EVENT_SENSOR_SILENT,
    EVENT_SENSOR_BACK,
    EVENT_CLOCK_STEP,
    EVENT_LAN_DOWN,
    EVENT_LAN_BACK,
    EVENT_KINDS
} event_kind_t;

/* All that is said of it is here or never changes, so it reads the same whenever it is asked for. */
typedef struct {
    int64_t time_ns;
    int64_t span_ns; /* since the request, or since the outage began; or the size of a step */
    union {
        struct {
            uint32_t request;
            uint8_t reject_code;
            bool is_reason_unreadable;
        };
        bool has_radar_run; /* its CAT034 or CAT048 went on */
        const lan_t *lan;
    };
    uint32_t frame; /* the caller's */
    uint16_t sensor;
    uint8_t kind;
    bool is_span_least; /* of an outage, with idle time at an end */
} event_t;

static inline bool is_about_request(const event_t *event)
{
    return event->kind <= EVENT_ANSWERED_LATE;
}

static inline bool is_about_lan(const event_t *event)
{
    return event->kind >= EVENT_LAN_DOWN;
}

typedef struct {
    event_kind_t kind; /* of the event that announces it */
    bool is_announced; /* or else its misses may be chance */
    /* From the last sign of life, or of the old clock, to the next; NEVER_NS while it lasts. */
    int64_t start_ns, end_ns;
    bool is_start_unseen; /* the sensor had not been heard, so it starts at the first request */
    bool spans_step_back; /* of the capture's clock, so its length is not known */
                          /* The first and the last moment at which an outage is sure to have lasted. */
    int64_t first_missed_ns, last_missed_ns;
    uint16_t sensor;
    uint32_t first_request, last_request; /* those of the sensor between them were sent into the silence */
    bool has_radar_run;
    int64_t step_ns;
    const lan_t *lan;
    uint64_t missed_records;
} incident_t;

/* Where the link was idle around an outage, the outage is told by its misses. */
static inline bool is_idle_before(const incident_t *outage)
{
    return outage->first_missed_ns - outage->start_ns > LONGEST_TURN_NS;
}

static inline bool is_idle_after(const incident_t *outage, int64_t end_ns)
{
    return end_ns - outage->last_missed_ns > LONGEST_TURN_NS;
}

static inline int64_t told_start_of(const incident_t *outage)
{
    return is_idle_before(outage) ? outage->first_missed_ns : outage->start_ns;
}

static inline int64_t told_end_of(const incident_t *outage, int64_t end_ns)
{
    return is_idle_after(outage, end_ns) ? outage->last_missed_ns : end_ns;
}

/* Where the parts of the watch write. */
typedef struct {
    GArray *events; /* since the caller last took them */
    GPtrArray *incidents;
} watch_log_t;

static inline void announce(const watch_log_t *log, event_t event)
{
    g_array_append_val(log->events, event);
}

/* That it has begun, or that it is over. */
static inline void announce_outage(const watch_log_t *log, event_kind_t kind, incident_t *outage,
                                   int64_t now_ns)
{
    int64_t end_ns = kind == outage->kind ? now_ns : told_end_of(outage, now_ns);
    event_t event = {.time_ns = now_ns,
                     .span_ns = end_ns - told_start_of(outage),
                     .sensor = outage->sensor,
                     .kind = (uint8_t)kind,
                     .is_span_least = is_idle_before(outage) || end_ns != now_ns};
    if (outage->lan)
        event.lan = outage->lan;
    else
        event.has_radar_run = outage->has_radar_run;
    outage->is_announced = true;
    announce(log, event);
}

static inline incident_t *open_incident(const watch_log_t *log, incident_t incident)
{
    incident_t *kept = g_new(incident_t, 1);
    *kept = incident;
    g_ptr_array_add(log->incidents, kept);
    return kept;
}

#endif
