/* Finds the next real unit after damage, and checks whether a doubtful unit is real.
 *
 * The method is to follow chains. A chain is a series of units in which each begins where the one before
 * ends. The chain after a real unit soon reaches a verified unit, a station that repeats, or the end of the
 * file. The chain after a false header usually breaks, or runs over real units. unit_checks.h says what a
 * verified unit is.
 *
 * No function here changes any state.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESYNC_H
#define ASTERIX007_RESYNC_H

#include "core/recording/unit_checks.h"

/* Returns the first offset from `first` up to but not including `last` at which a unit surely or probably
 * begins. Returns `last` if there is none. */
size_t find_start(const file_context_t *context, span_t window, size_t first, size_t last);

/* How much reason there is to doubt a unit. The greater the suspicion, the less evidence
 * find_overlapped_unit() needs that real units begin inside it. The comments below say what those inner units
 * must do. */
typedef enum {
    /* Two verified units or one valid CAT007 block must lead exactly to the unit's end. A chain that ends
     * elsewhere must be longer. */
    SUSPICION_NONE,
    /* One unit that leads exactly to the end is enough, or two that lead past it. */
    SUSPICION_NEAR_DAMAGE,
    /* One unit is enough, also if it leads past the end. */
    SUSPICION_THIS_UNIT,
} suspicion_t;

/* A unit that has lost octets, or has a false header, overlaps the real units after it. Returns the offset of
 * a real unit that begins inside `unit`, or 0 if there is none. `unit` is at the start of the window. */
size_t find_overlapped_unit(const file_context_t *context, span_t window, const unit_t *unit,
                            suspicion_t suspicion);

typedef enum {
    ANSWER_NO,
    ANSWER_YES,
    /* A live feed must send more first. */
    ANSWER_NEEDS_MORE,
} answer_t;

/* Answers whether real units, or the end of the file, follow at the start of `rest`. */
answer_t units_continue_at(const file_context_t *context, span_t rest);

/* Returns the length in octets of the chain at `rest`, if it has no filler and no overlap, and reaches the
 * end of the file or goes on for 64 KB. Otherwise it returns 0. Such a chain is accepted even if its blocks
 * are empty, malformed or of category 0. */
size_t exact_chain_length(const file_context_t *context, span_t rest);

#endif
