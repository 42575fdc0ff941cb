/* The figures of a whole capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINK_STATS_H
#define ASTERIX007_LINK_STATS_H

#include "core/dialogue/fate.h"
#include "core/report/collect/incident_text.h"

#define REQUEST_TYPES (TYPE_REQUEST_BDS - TYPE_REQUEST_A + 1)

typedef struct {
    outcome_t outcome;
    char *words;
    uint32_t count;
    uint32_t distinct; /* with a request and its retries counting once */
    uint32_t last_try; /* that was counted there */
} reason_t;

typedef struct {
    uint32_t requests, failed;
    spread_t ack, completed;
} request_stats_t;

/* Of requests, or of errands: a request together with its retries. See standing.h for the rest. */
typedef struct {
    uint32_t decided, failed;
    uint32_t maybe_lost_by_capture;           /* of the failed */
    uint32_t may_have_failed;                 /* of the others */
    uint32_t lost_by_capture, may_have_ended; /* besides the decided */
} outcome_counts_t;

typedef struct {
    const sensor_counts_t *counts;
    char name[sizeof "unknown"];
    uint32_t outcomes[OUTCOME_COUNT];
    GArray *reasons; /* of reason_t, the commonest first */
    request_stats_t all, by_type[REQUEST_TYPES];
    uint32_t retries;
    uint32_t served, unserved; /* a request with its retries: one try succeeded, or all failed */
    uint32_t unseen;           /* of the pending, where the capture was blind */
    uint32_t overdue;   /* of the pending, accepted longer ago than an antenna's turn, or than it ever took */
    int64_t slowest_ns; /* to complete, so far */
    uint32_t unrequested, failed_unrequested; /* runs without a request, away from the capture's edges */
    uint32_t cut_unrequested;
    bool lacks_requests; /* a client that it answers was never seen to ask */
    uint32_t without_target;
    uint64_t registers_asked, registers_delivered;
    clock_stats_t clock;
} sensor_stats_t;

typedef struct {
    const collector_t *collector;
    GArray *sensors; /* of sensor_stats_t, by SAC/SIC */
    network_t network;
    GArray *incidents, *outages; /* of incident_t; see incidents.h */
    GPtrArray *malformed;        /* of malformed_t */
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

/* Of the requests whose outcome is known, of which there is one at least. */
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
