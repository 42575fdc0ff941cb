/* Whether units that nothing vouches for are borne out by those after them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CHAINS_H
#define ASTERIX007_CHAINS_H

#include "core/recording/evidence.h"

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
