/* Whether a unit begins at a place in a recording. A length that fits is not enough: any three octets make a
 * block header. It takes a CAT007 block that scans, a category and station that the file has shown, or a
 * chain of lengths. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVIDENCE_H
#define ASTERIX007_EVIDENCE_H

#include "core/recording/census.h"
#include "core/recording/unit.h"

typedef struct {
    format_t format;
    census_t census;
    bool is_at_end; /* of the file, where the spans given below end */
} evidence_t;

/* So that the first units are judged by what the file shows after them. */
void learn_from_beginning(evidence_t *evidence, span_t window);

/* Its first block has a category and a station that the file has shown. */
bool is_known_start(const evidence_t *evidence, span_t rest);

/* Where one unit has just ended, or the file begins: whether the next follows, or the file ends there. */
bool is_continuation(evidence_t *evidence, span_t rest);

/* Out of step: the offset of the first place from `first` and before `last` where a unit surely begins, or
 * `last`. */
size_t find_unit(evidence_t *evidence, span_t window, size_t first, size_t last);

/* The offset of a unit within the one at the start of the window, from which a chain leads to its end; or 0.
 * A unit was then cut short, and what was joined to it happens to make up its length. If the unit is in doubt
 * anyway, the chain may lead beyond its end. */
size_t find_hidden_unit(const evidence_t *evidence, span_t window, const unit_t *unit, bool is_in_doubt);

/* The zeros or lines of text at the start of `rest`, short of any zeros that begin the unit after them. */
size_t filler_length(const evidence_t *evidence, span_t rest);

/* Whether `rest` looks like the first octets of a unit, however few are left of it. */
bool is_stump_of_unit(const evidence_t *evidence, span_t rest);

#endif
