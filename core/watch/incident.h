/* An incident is a period of time in which one thing was wrong. The watch finds the incidents of the link,
 * and the report adds those of the capture itself.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENT_H
#define ASTERIX007_INCIDENT_H

#include "core/watch/event.h"

/* All kinds of incident. The columns are the constant, the name in the JSON report, and the words in the
 * legend of the HTML report.
 */
#define EACH_INCIDENT_KIND(DO) \
    DO(SENSOR_SILENT, "sensor_silent", "silent sensor") \
    DO(NO_TRAFFIC, "no_traffic", "no traffic") \
    DO(LAN_DOWN, "lan_down", "LAN down") \
    DO(CLOCK_STEP, "clock_step", "clock step") \
    DO(CAPTURE_LOSS, "capture_blind", "capture loss")

#define INCIDENT_CONSTANT(kind, ...) INCIDENT_##kind,
typedef enum {
    EACH_INCIDENT_KIND(INCIDENT_CONSTANT) INCIDENT_KINDS
} incident_kind_t;

typedef struct {
    incident_kind_t kind;
    uint16_t sensor;
    const lan_t *lan; /* It is NULL unless a LAN was down. */
    /* The times of the last record before the incident and of the first after it. The end is NEVER_NS while
     * the incident lasts. */
    int64_t start_ns, end_ns;
    /* The start and the end of the period in which the capture proves the outage, such as by unanswered
     * requests or missed records. Of a sensor's separate periods, the longest is kept. Both are 0 if there is
     * no proof. */
    int64_t first_missed_ns, last_missed_ns;
    int64_t unusual_ns; /* This is how long the pause had lasted when no_traffic was raised. */
    bool
        is_start_unseen; /* The sensor had sent no CAT007 before, so nothing shows when the incident began. */
    bool has_radar_run;  /* The silent sensor went on sending CAT034 or CAT048. */
    bool has_radar_stopped; /* The sensor's CAT034 stopped too. */
    /* The indexes of the requests from the one after the sensor's last answered request to the incident's
     * end. The range includes requests to other sensors. `last_request` is UINT32_MAX until the end. */
    uint32_t first_request, last_request;
    uint64_t missed_records; /* The count of records that another LAN delivered while this one was down. */
    unsigned senders;        /* How many senders were surely cut off from the LAN. */
    int64_t step_ns;         /* How far the sensor's clock jumped; negative for a jump back. */

    /* The report fills in the rest. */
    bool is_open;           /* The incident lasts until the capture ends, and `end_ns` is that end. */
    bool may_be_clock_step; /* A jump ahead of the capture's clock would explain the pause. */
    /* For an outage, the count of requests that were left unanswered. For capture loss, the count of those
     * whose outcome it hides, and of those that were completed but may have failed. */
    uint32_t requests;
    /* The count of further requests without a reply, which capture loss can explain. */
    uint32_t lost_by_capture;
    /* The time at which `filter` begins: the start, or an earlier unanswered request. */
    int64_t first_packet_ns;
    int64_t seen_until_ns; /* The time at which an input file ends during the outage, or else NEVER_NS. */
    char *text, *filter;   /* A description for people, and a display filter for the incident's packets. */
    char *evidence_filter; /* A display filter for all packets around the incident; see time_span.h. */
} incident_t;

static inline bool is_outage(const incident_t *incident)
{
    return incident->kind != INCIDENT_CLOCK_STEP && incident->kind != INCIDENT_CAPTURE_LOSS;
}

static inline bool is_certain(const incident_t *outage)
{
    return outage->last_missed_ns;
}

/* A period of time, such as a pause in the traffic or the time that the user selected. */
typedef struct {
    int64_t start_ns, end_ns;
} period_t;

static inline int64_t length_of_period(period_t period)
{
    return period.end_ns - period.start_ns;
}

/* This function is called for each pause in which a LAN missed a record. `cable` names the sender and the
 * LAN. */
typedef void (*lan_pause_sink_t)(const lan_t *cable, period_t pause, void *user_data);

/* The modules of the watch write their events and incidents here. */
typedef struct {
    GArray *events;                /* It holds the event_t that have not been taken from the watch yet. */
    GPtrArray *incidents;          /* It holds every incident_t so far. */
    lan_pause_sink_t on_lan_pause; /* It may be NULL. */
    void *user_data;
} watch_log_t;

/* Raises an event. The kind is an argument of its own, so that it cannot be forgotten. */
static inline void announce(const watch_log_t *log, event_kind_t kind, event_t event)
{
    event.kind = (uint8_t)kind;
    g_array_append_val(log->events, event);
}

static inline incident_t *open_incident(const watch_log_t *log, incident_t incident)
{
    incident_t *kept = g_new(incident_t, 1);
    *kept = incident;
    g_ptr_array_add(log->incidents, kept);
    return kept;
}

#endif
