/* What speaks for or against one unit of a recording. A length that fits proves little, as any three octets
 * make a block header. Evidence is an end mark, a CAT007 block that scans, a station that the file has shown,
 * or a chain of units that are alike. A unit without any is a stranger.
 *
 * The questions that take more than one unit build on these: filler.h, starts.h, swallowing.h and chains.h.
 * None of them changes anything.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNIT_CHECKS_H
#define ASTERIX007_UNIT_CHECKS_H

#include "core/recording/file_stats.h"
#include "core/recording/formats.h"

#define USUAL_LONGEST_BLOCK 4096 /* below the 8,224 that two spaces announce, so text makes no chain */
#define MIN_UNVERIFIED_CHAIN 16  /* that chance does not make */
#define LONGEST_CHAIN 48         /* that is followed */

/* What lies beyond the spans that are asked about. */
typedef enum {
    LOOKAHEAD_FULL,    /* but further off than any question reaches */
    LOOKAHEAD_WAITING, /* a live feed has sent no more yet */
    LOOKAHEAD_AT_END,
} lookahead_t;

typedef struct {
    wrapper_t wrapper;
    file_stats_t stats;
    lookahead_t lookahead;
} file_context_t;

span_t after_header(const file_context_t *context, span_t rest);

/* For it. */

/* By its own octets and the census: it has an end mark or a known station, or is CAT007 that scans. */
bool is_verified_unit(const file_context_t *context, const unit_t *unit);

/* Whether the octets could be the first of a unit like the file's others, however few they are. */
bool begins_like_a_unit(const file_context_t *context, span_t rest);

bool begins_with_sure_cat007(span_t blocks);

/* A category, a length that needs no explaining, and an FSPEC that flags something. */
bool has_ordinary_header(const file_context_t *context, span_t block);
size_t longest_ordinary_block(const file_context_t *context);

/* Against it. */

bool holds_malformed_cat007(span_t blocks);

/* One octet or a few, over and over, as in erased memory. */
bool is_repetition(span_t octets);

/* The last octet of a block and the length in an unknown wrapper also chain as blocks, and end so. */
bool ends_inside_cat007(const file_context_t *context, span_t window);

typedef enum {
    FILLER_ZEROS,
    FILLER_TEXT,
    FILLER_FILE_HEADER,
    FILLER_KINDS
} filler_kind_t;

typedef struct {
    filler_kind_t kind;
    size_t length;   /* 0: there is none */
    bool needs_more; /* or a live feed has not yet shown whether there is */
} filler_t;

/* `unit` is what read_unit() makes of the same place. */
filler_t filler_at(const file_context_t *context, span_t rest, const unit_t *unit);

/* Reads the next unit after any filler, and leaves `rest` at its start. It is cut if nothing is left. */
unit_t next_unit(const file_context_t *context, span_t *rest);

#endif
