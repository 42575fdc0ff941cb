/* Where a unit begins, when the reading is out of step.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESYNC_H
#define ASTERIX007_RESYNC_H

#include "core/recording/unit_checks.h"

/* The first offset from `first` and before `last` at which a unit surely or likely begins; or `last`. */
size_t find_start(const file_context_t *context, span_t window, size_t first, size_t last);

/* How much it takes to believe that a unit has swallowed others. */
typedef enum {
    SUSPICION_NONE, /* two that are vouched for, or CAT007 that scans, and lead to exactly its end; or more */
    SUSPICION_NEAR_DAMAGE, /* damage is near: one that leads to exactly its end, or two */
    SUSPICION_THIS_UNIT,   /* one */
} suspicion_t;

/* The offset of a unit that begins inside the one at the start of the window, or 0. */
size_t find_overlapped_unit(const file_context_t *context, span_t window, const unit_t *unit,
                            suspicion_t suspicion);

typedef enum {
    ANSWER_NO,
    ANSWER_YES,
    ANSWER_NEEDS_MORE,
} answer_t;

/* Where a unit has just ended: whether the recording goes on from here, or ends. */
answer_t units_continue_at(const file_context_t *context, span_t rest);

/* The length of the units at `rest` if each begins just where the last ends, up to the end of the file or
 * far, and none hides another; or 0. Then it does not matter how odd they are: of category 0, empty or
 * malformed. */
size_t exact_chain_length(const file_context_t *context, span_t rest);

#endif
