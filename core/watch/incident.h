/* An incident is a stretch of time in which one thing was wrong. The watch finds the incidents of the link,
 * and the report adds those of the capture itself.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENT_H
#define ASTERIX007_INCIDENT_H

#include "core/watch/event.h"

/* All kinds of incident. The columns are the constant, the released name, and the words in the page's legend.
 */
#define EACH_INCIDENT_KIND(DO) \
    DO(SENSOR_SILENT, "sensor_silent", "silent sensor") \
    DO(LAN_DOWN, "lan_down", "LAN down") \
    DO(CLOCK_STEP, "clock_step", "clock step") \
    DO(CAPTURE_LOSS, "capture_blind", "capture blind")

#define INCIDENT_CONSTANT(kind, ...) INCIDENT_##kind,
typedef enum {
    EACH_INCIDENT_KIND(INCIDENT_CONSTANT) INCIDENT_KINDS
} incident_kind_t;

typedef struct {
    incident_kind_t kind;
    bool is_announced; /* An event has announced the outage. Otherwise its misses may be chance. */
    uint16_t sensor;
    const lan_t *lan; /* NULL unless a LAN was down. */
    /* The last packet before the incident and the first after it. The end is NEVER_NS while it lasts. */
    int64_t start_ns, end_ns;
    /* The first and the last moment at which an outage is certain. Both are NEVER_NS if there is no such
     * moment. */
    int64_t first_missed_ns, last_missed_ns;
    bool is_start_unseen; /* The sensor had never been heard, so the incident starts at the first request. */
    bool spans_step_back; /* The capture's clock was set back meanwhile, so the length is not known. */
    bool has_radar_run;   /* The silent sensor went on sending CAT034 or CAT048. */
    uint32_t first_request, last_request; /* The range of the requests that were sent during a silence. */
    uint64_t missed_records;              /* Records that another LAN delivered while this one was down. */
    int64_t step_ns;                      /* How far the sensor's clock jumped; negative for a jump back. */

    /* The report fills in the rest. */
    uint32_t requests;        /* Requests that were left unanswered, or whose outcome capture loss hides. */
    uint32_t lost_by_capture; /* Further requests without a reply, which capture loss can explain. */
    unsigned loss_kinds;      /* One bit for each kind of capture loss that makes the outage look longer. */
    int64_t seen_until_ns;    /* When an input file ends during the outage; otherwise NEVER_NS. */
    char *text, *filter;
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
    int64_t end_ns =
        kind == EVENT_SENSOR_SILENT || kind == EVENT_LAN_DOWN ? now_ns : told_end_of(outage, now_ns);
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
