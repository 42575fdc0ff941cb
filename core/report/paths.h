/* What each path of a doubled network missed, and how late it is.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATHS_H
#define ASTERIX007_PATHS_H

#include "core/dialogue/copies.h"
#include "core/words/text.h"

#include <glib.h>

/* Ways with the same name are one path here. */
typedef struct {
    const char *source, *destination; /* empty in a recording */
    const char *via;                  /* what else tells it from other paths */
} path_name_t;

typedef struct {
    path_name_t name;
    uint64_t records;
    bool has_twin;            /* without one, nothing below is known */
    uint64_t missing;         /* records that the twin delivered and it did not */
    uint64_t missing_at_ends; /* of those, before the first that both delivered or after the last */
    int64_t delay_ns;         /* the median, behind the twin */
} path_figures_t;

typedef struct paths paths_t;

paths_t *paths_new(void);
void paths_free(paths_t *paths);

bool paths_know_way(const paths_t *paths, uint64_t way);
void paths_name_way(paths_t *paths, uint64_t way, path_name_t name);

/* Returns the name of the way, which has one. */
const path_name_t *paths_note_delivery(paths_t *paths, uint64_t way, const recognition_t *recognition,
                                       bool is_selected);

/* When no more copies can come. `is_near_edge` if one could lie outside the capture. */
void paths_settle(paths_t *paths, const original_t *original, bool is_near_edge);

/* Of path_figures_t, for the paths with a selected record. The names last as long as `paths`. */
GArray *paths_figures(const paths_t *paths, int64_t first_ns, int64_t last_ns);

/* With its `via` only if another of `all`, which holds path_figures_t, has the same ends. */
text_t path_title(const GArray *all, const path_name_t *name);

static inline double loss_percent(const path_figures_t *path)
{
    return 100.0 * (double)path->missing / (double)(path->records + path->missing);
}

#endif
