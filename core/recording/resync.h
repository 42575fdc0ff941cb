/* Where a unit begins, when the reading is out of step.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESYNC_H
#define ASTERIX007_RESYNC_H

#include "core/recording/unit_checks.h"

/* The first offset from `first` and before `last` at which a unit surely or likely begins; or `last`. */
size_t find_start(const evidence_t *evidence, span_t window, size_t first, size_t last);

/* How much it takes to believe that a unit has swallowed others. */
typedef enum {
    DOUBT_NONE,   /* two that are vouched for, or CAT007 that scans, and lead to exactly its end; or more */
    DOUBT_NEARBY, /* damage is near: one that leads to exactly its end, or two */
    DOUBT_ITSELF, /* one */
} doubt_t;

/* The offset of a unit that begins inside the one at the start of the window, or 0. */
size_t find_swallowed(const evidence_t *evidence, span_t window, const unit_t *unit, doubt_t doubt);

typedef enum {
    ANSWER_NO,
    ANSWER_YES,
    ANSWER_AWAITED,
} answer_t;

/* Where a unit has just ended: whether the recording goes on from here, or ends. */
answer_t goes_on_from(const evidence_t *evidence, span_t rest);

/* The length of the units at `rest` if each begins just where the last ends, up to the end of the file or
 * far, and none hides another; or 0. Then it does not matter how odd they are: of category 0, empty or
 * malformed. */
size_t exact_chain_length(const evidence_t *evidence, span_t rest);

#endif
