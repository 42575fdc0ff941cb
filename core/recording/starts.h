/* Where a unit begins, when the reading is out of step.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STARTS_H
#define ASTERIX007_STARTS_H

#include "core/recording/evidence.h"

/* Enough to believe in a unit even inside another. */
bool is_sure_start(const evidence_t *evidence, span_t rest);

/* The first offset from `first` and before `last` at which a unit surely or likely begins; or `last`. */
size_t find_start(const evidence_t *evidence, span_t window, size_t first, size_t last);

/* The next offset before `last` with a LEN that a whole unit could have; or `last`. It spares the questions
 * nearly all of a stray run's octets. */
size_t next_fitting_len(const evidence_t *evidence, span_t window, size_t offset, size_t last);

#endif
