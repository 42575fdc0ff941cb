/* Questions about a place in a recording; none of them changes anything. A length that fits proves little, as
 * any three octets make a block header. Evidence is an end mark, a CAT007 block that scans, a station that
 * the file has shown, or a chain of units that are alike. A unit without any is a stranger.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVIDENCE_H
#define ASTERIX007_EVIDENCE_H

#include "core/recording/census.h"
#include "core/recording/formats.h"

/* What lies beyond the spans that are given below. */
typedef enum {
    BEYOND_MORE,    /* but further off than any question reaches */
    BEYOND_AWAITED, /* a live feed has sent no more yet */
    BEYOND_NOTHING,
} beyond_t;

typedef struct {
    wrapper_t wrapper;
    census_t census;
    beyond_t beyond;
} evidence_t;

typedef enum {
    FILLER_ZEROS,
    FILLER_TEXT,
    FILLER_FILE_HEADER,
    FILLER_KINDS
} filler_kind_t;

typedef struct {
    filler_kind_t kind;
    size_t length;   /* 0: there is none */
    bool is_awaited; /* or a live feed has not yet shown whether there is */
} filler_t;

typedef enum {
    ANSWER_NO,
    ANSWER_YES,
    ANSWER_AWAITED,
} answer_t;

bool holds_malformed_cat007(span_t blocks);

/* By its own octets and the census: it has an end mark or a known station, or is CAT007 that scans. */
bool is_vouched_for(const evidence_t *evidence, const unit_t *unit);

/* Whether the octets could be the first of a unit like the file's others, however few they are. */
bool begins_like_a_unit(const evidence_t *evidence, span_t rest);

/* One octet or a few, over and over, as in erased memory. */
bool is_repetition(span_t octets);

/* What may lie between units. `unit` is what read_unit() makes of the same place. */
filler_t filler_at(const evidence_t *evidence, span_t rest, const unit_t *unit);

/* Reads the next unit after any filler, and leaves `rest` at its start. It is cut if nothing is left. */
unit_t next_unit(const evidence_t *evidence, span_t *rest);

/* Where a unit has just ended: whether the recording goes on from here, or ends. */
answer_t goes_on_from(const evidence_t *evidence, span_t rest);

/* Out of step: the first offset from `first` and before `last` at which a unit surely begins; or `last`. */
size_t find_start(const evidence_t *evidence, span_t window, size_t first, size_t last);

/* How much it takes to believe that a unit has swallowed others. */
typedef enum {
    DOUBT_NONE,   /* two that are vouched for, or CAT007 that scans, and lead to exactly its end; or more */
    DOUBT_NEARBY, /* damage is near: one that leads to exactly its end, or two */
    DOUBT_ITSELF, /* one */
} doubt_t;

/* The offset of a unit that begins inside the one at the start of the window, or 0. */
size_t find_swallowed(const evidence_t *evidence, span_t window, const unit_t *unit, doubt_t doubt);

/* The length of the units at `rest` if each begins just where the last ends, up to the end of the file or
 * far, and none hides another; or 0. Then it does not matter how odd they are: of category 0, empty or
 * malformed. */
size_t exact_chain_length(const evidence_t *evidence, span_t rest);

#endif
