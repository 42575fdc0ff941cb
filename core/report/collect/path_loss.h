/* What each path and each LAN of a redundant network missed, and how late it is. A path is measured against
 * all the records that it and its redundant paths delivered.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATH_LOSS_H
#define ASTERIX007_PATH_LOSS_H

#include "core/report/collect/capture_loss.h"
#include "core/watch/incident.h"

typedef struct {
    uint64_t records;
    uint64_t missing;               /* Records that a redundant path delivered and this one did not. */
    uint64_t missing_before;        /* The missing records that lie before the first one that it delivered. */
    uint64_t maybe_lost_by_capture; /* The missing records that the capture may have lost. */
    uint64_t unseen;  /* Records that are not counted as missing, because capture loss explains them all. */
    int64_t delay_ns; /* The median delay behind the earliest redundant path. */
} loss_stats_t;

typedef struct {
    const path_t *path;
    bool is_measured; /* If false, only the number of its records is known. */
    loss_stats_t loss;
    bool lacks_lan;       /* Its sender came by fewer LANs than another sender did. */
    pause_t before_first; /* From the first record of any redundant path to the first of this one. */
    /* For a path without redundancy that was captured at two points: the replies that only one of them saw.
     They may never have reached the client. */
    uint64_t replies_at_one_point;
} path_stats_t;

typedef struct {
    const lan_t *lan;
    GPtrArray *paths; /* of path_stats_t */
    loss_stats_t loss;
} lan_stats_t;

typedef struct {
    GArray *paths; /* It holds path_stats_t for each path that should have delivered a selected record. */
    GArray *lans;  /* It holds lan_stats_t. A path on no known LAN counts as a LAN of its own. */
} network_t;

typedef struct path_losses path_losses_t;

path_losses_t *path_losses_new(const paths_t *paths);
void path_losses_free(path_losses_t *losses);

void path_losses_note_selected(path_losses_t *losses, uint16_t flow);

/* Call it when no more copies of a record can come. The flags say whether a copy could lie outside the
 * capture. */
void path_losses_settle(path_losses_t *losses, const original_t *original, bool is_near_start,
                        bool is_near_end);

/* Call this too for each selected reply, unless a copy of it could lie outside the capture. */
void path_losses_count_reply(path_losses_t *losses, const original_t *reply);

/* For each LAN by its number, whether it should have delivered a selected record. The caller frees the array.
 */
bool *counted_lans(const path_losses_t *losses);

#define MOST_INTERFACES 32

/* When the capture ran. A copy that would have come outside that time is not missing. */
typedef struct {
    int64_t first_ns, last_ns;
    pause_t interfaces[MOST_INTERFACES]; /* The first and the last packet of each. Further interfaces share
                                            the last entry. */
    bool has_parallel_files;             /* The interfaces were captured by separate programs. */
} capture_span_t;

network_t measure_network(path_losses_t *losses, const capture_losses_t *capture_losses,
                          const capture_span_t *span);
void clear_network(network_t *network);

static inline double loss_percent(const loss_stats_t *loss)
{
    return loss->missing ? 100.0 * (double)loss->missing / (double)(loss->records + loss->missing) : 0;
}

#endif
