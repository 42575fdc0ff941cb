/* Computes the statistics of a whole capture from a collector. The limits are judged by these statistics, and
 * the outputs show them. After the last packet, it goes through all selected requests, and sums up their
 * outcomes and response times for each sensor.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINK_STATS_H
#define ASTERIX007_LINK_STATS_H

#include "core/dialogue/transaction.h"
#include "core/report/collect/incident_text.h"

#define REQUEST_TYPES (TYPE_REQUEST_BDS - TYPE_REQUEST_A + 1)

/* Counts the requests to one sensor that failed for one reason. */
typedef struct {
    outcome_t outcome;
    char *words;
    uint32_t count;
    uint32_t distinct; /* The number of failures if a request and its retries count once. */
    uint32_t last_try; /* The last try of the retry chain that `distinct` counted most recently. */
} reason_t;

typedef struct {
    uint32_t requests, failed;
    spread_t ack, completed;
} request_stats_t;

/* Counts the selected requests of one client to one sensor. `decided` counts those whose outcome is known. */
typedef struct {
    uint16_t station;
    uint32_t decided, failed;
} client_stats_t;

/* Counts the outcomes of single requests, or of retry chains. certainty.h explains how capture loss makes an
 * outcome uncertain. */
typedef struct {
    uint32_t decided, failed;
    uint32_t maybe_lost_by_capture; /* These failed, but the capture may have lost their replies. */
    uint32_t may_have_failed;       /* These succeeded, but capture loss may hide a failure. */
    uint32_t lost_by_capture; /* These are not decided, because capture loss explains the missing reply. */
    uint32_t may_have_ended;  /* These are not decided, and capture loss may hide their end. */
} outcome_counts_t;

typedef struct {
    const sensor_counts_t *counts;
    char name[sizeof "unknown"];
    uint32_t outcomes[OUTCOME_COUNT];
    GArray *reasons; /* The reasons of the failures, as reason_t. The most common is first. */
    GArray *clients; /* The sensor's clients, as client_stats_t, sorted by SAC/SIC. */
    request_stats_t all, by_type[REQUEST_TYPES];
    uint32_t retries;
    /* The retry chains in which one try succeeded, and those in which all tries failed. */
    uint32_t served, unserved;
    uint32_t unseen; /* The pending requests whose outcome is hidden by capture loss. */
    /* The accepted requests that are still pending after more than LONGEST_TURN_NS, and after longer than any
     * earlier request took. A request that lost packets may affect is not counted. */
    uint32_t overdue;
    /* The pending requests without any reply that would have failed with the default ack_timeout, and that
     * have waited for longer than `slowest_ack_ns` or than LONGEST_TURN_NS. */
    uint32_t overdue_answers;
    int64_t slowest_ack_ns; /* The longest time to an Acknowledge so far. */
    int64_t slowest_ns;     /* The longest time to a Completed so far. */
    /* The dialogues whose request was not captured, without those in `cut_unrequested`. The second counts
     * those of them that failed, or that ended without a Finished. */
    uint32_t unrequested, failed_unrequested;
    uint32_t cut_unrequested; /* The dialogues whose request may lie beyond an end of the capture. */
    bool lacks_requests;      /* The sensor answers a client whose requests were never captured. */
    uint32_t without_target;  /* The requests that were completed without a detection. */
    uint64_t registers_asked, registers_delivered;
    clock_stats_t clock;
    /* This is NULL if the sensor sent no record, or if the packets have no capture times. */
    const sensor_pauses_t *pauses;
} sensor_stats_t;

typedef struct {
    const collector_t *collector;
    GArray *sensors; /* The sensors, as sensor_stats_t, sorted by SAC/SIC. */
    network_t network;
    GArray *incidents;    /* The incidents, as incident_t, in the order of time. */
    GPtrArray *malformed; /* The counts of malformed records, as malformed_t, sorted by sender. */
    uint32_t requests, failed, pending, unseen; /* The sums over all sensors. */
    uint32_t cut_by_gaps;                       /* The dialogues that a gap between files cuts. */
    outcome_counts_t tries;                     /* Here, each retry counts as a request. */
    outcome_counts_t retry_chains;              /* Here, a request and its retries count once. */
    uint64_t malformed_count;
} link_stats_t;

/* Ends the collector, and computes its statistics. The collector must outlive the result. */
link_stats_t *link_stats_new(collector_t *collector);
void link_stats_free(link_stats_t *stats);

static inline const sensor_stats_t *sensor_stats(const link_stats_t *stats, unsigned index)
{
    return &g_array_index(stats->sensors, sensor_stats_t, index);
}

static inline const incident_t *incident_at(const link_stats_t *stats, unsigned index)
{
    return &g_array_index(stats->incidents, incident_t, index);
}

static inline const path_stats_t *path_stats(const link_stats_t *stats, unsigned index)
{
    return &g_array_index(stats->network.paths, path_stats_t, index);
}

static inline const lan_stats_t *lan_stats(const link_stats_t *stats, unsigned index)
{
    return &g_array_index(stats->network.lans, lan_stats_t, index);
}

/* Returns the percentage that failed among the requests whose outcome is known. There must be at least one
 * such request. */
static inline double failed_percent(uint32_t failed, uint32_t requests, uint32_t pending)
{
    return 100.0 * failed / (requests - pending);
}

/* Returns whether most Acknowledges have earlier times than their requests, which shows that the two were
 * timed by different clocks. */
static inline bool has_skewed_times(const sensor_stats_t *sensor)
{
    return sensor->all.ack.count && sensor->all.ack.p50 < 0;
}

#endif
