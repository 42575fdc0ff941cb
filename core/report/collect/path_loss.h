/* What each path and each LAN of a doubled network missed, and how late it is. A path is measured against all
 * that it and its twins delivered. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATH_LOSS_H
#define ASTERIX007_PATH_LOSS_H

#include "core/report/collect/capture_loss.h"
#include "core/watch/paths.h"

typedef struct {
    uint64_t records;
    uint64_t missing;               /* records that a twin delivered and it did not */
    uint64_t missing_before;        /* of those, before its first */
    uint64_t maybe_lost_by_capture; /* of those, how many only the capture may have missed */
    uint64_t unseen;                /* not among the missing, as the capture may have missed them all */
    int64_t delay_ns;               /* the median, behind the earliest of its twins */
} loss_stats_t;

typedef struct {
    const path_t *path;
    bool is_measured; /* or only its records are known */
    loss_stats_t loss;
} path_stats_t;

typedef struct {
    const lan_t *lan;
    GPtrArray *paths; /* of path_stats_t */
    loss_stats_t loss;
} lan_stats_t;

typedef struct {
    GArray *paths; /* of path_stats_t, for all that have a counted record or a twin with one */
    GArray *lans;  /* of lan_stats_t; a path that stands for a LAN is among them */
} network_t;

typedef struct path_losses path_losses_t;

path_losses_t *path_losses_new(const paths_t *paths);
void path_losses_free(path_losses_t *losses);

void path_losses_note_selected(path_losses_t *losses, uint16_t flow);

/* When no more copies can come. The flags say where one could lie outside the capture. */
void path_losses_settle(path_losses_t *losses, const original_t *original, bool is_near_start,
                        bool is_near_end);

/* By its number, whether each LAN should have delivered a counted record. The caller frees it. */
bool *counted_lans(const path_losses_t *losses);

/* The two times are when the whole capture begins and ends. */
network_t measure_network(path_losses_t *losses, const capture_losses_t *capture_losses, int64_t first_ns,
                          int64_t last_ns);
void clear_network(network_t *network);

static inline double loss_percent(const loss_stats_t *loss)
{
    return loss->missing ? 100.0 * (double)loss->missing / (double)(loss->records + loss->missing) : 0;
}

#endif
