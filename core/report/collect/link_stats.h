/* The statistics of a whole capture, which the limits are judged by and the outputs show.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINK_STATS_H
#define ASTERIX007_LINK_STATS_H

#include "core/dialogue/transaction.h"
#include "core/report/collect/incident_text.h"

#define REQUEST_TYPES (TYPE_REQUEST_BDS - TYPE_REQUEST_A + 1)

typedef struct {
    outcome_t outcome;
    char *words;
    uint32_t count;
    uint32_t distinct; /* The count if a request and its retries count once. */
    uint32_t last_try; /* The last try of the request that `distinct` counted last. */
} reason_t;

typedef struct {
    uint32_t requests, failed;
    spread_t ack, completed;
} request_stats_t;

/* The selected requests of one client to one sensor whose outcome is known. */
typedef struct {
    uint16_t station;
    uint32_t decided, failed;
} client_stats_t;

/* Outcomes of single tries, or of requests together with their retries. certainty.h explains the doubts. */
typedef struct {
    uint32_t decided, failed;
    uint32_t maybe_lost_by_capture;           /* Failed, but the capture may have lost the reply. */
    uint32_t may_have_failed;                 /* Succeeded, but a failure may be hidden. */
    uint32_t lost_by_capture, may_have_ended; /* Neither of these is among the decided. */
} outcome_counts_t;

typedef struct {
    const sensor_counts_t *counts;
    char name[sizeof "unknown"];
    uint32_t outcomes[OUTCOME_COUNT];
    GArray *reasons; /* It holds reason_t, the commonest first. */
    GArray *clients; /* It holds client_stats_t, sorted by SAC/SIC. */
    request_stats_t all, by_type[REQUEST_TYPES];
    uint32_t retries;
    uint32_t served, unserved; /* Requests of which one try succeeded, and of which all failed. */
    uint32_t unseen;           /* Pending requests whose outcome capture loss hides. */
    uint32_t overdue; /* Pending requests that have been open for longer than an antenna turn, and than any
                         other took. */
    uint32_t overdue_answers; /* Pending requests without a reply, which only a raised ack_timeout keeps from
                                 failing. */
    int64_t slowest_ack_ns;   /* The longest time to an Acknowledge so far. */
    int64_t slowest_ns;       /* The longest time to a Completed so far. */
    uint32_t unrequested,
        failed_unrequested;   /* Dialogues whose request was not captured, and those of them that failed. */
    uint32_t cut_unrequested; /* Dialogues whose request may lie beyond an end of the capture. */
    bool lacks_requests;      /* The sensor answers a client whose requests were never captured. */
    uint32_t without_target;
    uint64_t registers_asked, registers_delivered;
    clock_stats_t clock;
    const sensor_pauses_t
        *pauses; /* NULL if the sensor was not heard, or the packets have no capture times. */
} sensor_stats_t;

typedef struct {
    const collector_t *collector;
    GArray *sensors; /* It holds sensor_stats_t, sorted by SAC/SIC. */
    network_t network;
    GArray *incidents;    /* It holds incident_t in the order of time. */
    GPtrArray *malformed; /* It holds malformed_t. */
    uint32_t requests, failed, pending, unseen;
    uint32_t cut_by_gaps;
    outcome_counts_t tries, retry_chains;
    uint64_t malformed_count;
} link_stats_t;

/* Ends the collector, which must outlast the result. */
link_stats_t *link_stats_new(collector_t *collector);
void link_stats_free(link_stats_t *stats);

static inline const sensor_stats_t *sensor_stats(const link_stats_t *stats, unsigned place)
{
    return &g_array_index(stats->sensors, sensor_stats_t, place);
}

static inline const incident_t *incident_at(const link_stats_t *stats, unsigned place)
{
    return &g_array_index(stats->incidents, incident_t, place);
}

static inline const path_stats_t *path_stats(const link_stats_t *stats, unsigned place)
{
    return &g_array_index(stats->network.paths, path_stats_t, place);
}

static inline const lan_stats_t *lan_stats(const link_stats_t *stats, unsigned place)
{
    return &g_array_index(stats->network.lans, lan_stats_t, place);
}

/* The failed share of the requests whose outcome is known. There must be at least one of those. */
static inline double failed_percent(uint32_t failed, uint32_t requests, uint32_t pending)
{
    return 100.0 * failed / (requests - pending);
}

/* Replies that come before their requests show that the times of the two cannot be compared. */
static inline bool has_skewed_times(const sensor_stats_t *sensor)
{
    return sensor->all.ack.count && sensor->all.ack.p50 < 0;
}

#endif
