/* Measures how many records each path and each LAN of a redundant network missed, and how late it is.
 *
 * A path is compared with all the records that it and its redundant paths delivered together. A record does
 * not count as missing if its copy would have come before or after the capture, or if capture loss explains
 * it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATH_LOSS_H
#define ASTERIX007_PATH_LOSS_H

#include "core/report/collect/capture_loss.h"
#include "core/watch/incident.h"

typedef struct {
    uint64_t records;
    uint64_t missing;        /* The records that a redundant path delivered and this path did not. */
    uint64_t missing_before; /* The missing records that were sent before this path delivered its first. */
    uint64_t maybe_lost_by_capture; /* The missing records that the capture may have lost. */
    /* The records that are not counted as missing, because capture loss explains them all. */
    uint64_t unseen;
    int64_t delay_ns; /* The median delay behind the earliest redundant path. */
} loss_stats_t;

typedef struct {
    const path_t *path;
    bool is_measured; /* If this is false, only the number of the path's records is known. */
    loss_stats_t loss;
    bool lacks_lan; /* The path's sender was seen on fewer LANs than another sender was. */
    /* The time from the first record of any redundant path to the first record of this path. */
    period_t before_first;
    /* If a path without redundancy was captured at two points, this counts the replies that only one point
     * saw. They may never have reached the client. */
    uint64_t replies_at_one_point;
} path_stats_t;

typedef struct {
    const lan_t *lan;
    GPtrArray *paths; /* The LAN's paths, as pointers to path_stats_t. */
    loss_stats_t loss;
} lan_stats_t;

typedef struct {
    GArray *paths; /* A path_stats_t for each path that should have delivered a selected record. */
    GArray *lans;  /* A lan_stats_t for each LAN. A path on no known LAN counts as a separate LAN. */
} network_t;

typedef struct path_losses path_losses_t;

path_losses_t *path_losses_new(const paths_t *paths);
void path_losses_free(path_losses_t *losses);

/* Notes that a selected packet came by this flow. */
void path_losses_note_selected(path_losses_t *losses, uint16_t flow);

/* Counts a record on each path that delivered it. Call it when no more copies of the record can come. The
 * flags say whether a copy could lie before or after the capture. */
void path_losses_count_record(path_losses_t *losses, const original_t *original, bool is_near_start,
                              bool is_near_end);

/* Counts whether one capture point or two saw a reply. Call it for each selected reply, unless a copy of the
 * reply could lie outside the capture. */
void path_losses_count_reply(path_losses_t *losses, const original_t *reply);

/* Returns an array, indexed by a LAN's number, that says whether the LAN should have delivered a selected
 * record. The caller frees the array. */
bool *counted_lans(const path_losses_t *losses);

#define MOST_INTERFACES 32

/* Says when the capture ran. A copy that would have come outside that time is not missing. */
typedef struct {
    int64_t first_ns, last_ns;
    /* The times of each interface's first and last packet. Further interfaces share the last entry. */
    period_t interfaces[MOST_INTERFACES];
    bool has_parallel_files; /* The interfaces were captured by separate programs. */
} capture_span_t;

/* Call it after the last record has been counted. Free the result with clear_network(). */
network_t measure_network(path_losses_t *losses, const capture_losses_t *capture_losses,
                          const capture_span_t *span);
void clear_network(network_t *network);

static inline double loss_percent(const loss_stats_t *loss)
{
    return loss->missing ? 100.0 * (double)loss->missing / (double)(loss->records + loss->missing) : 0;
}

#endif
