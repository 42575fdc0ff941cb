/* Splits a recording into units and what lies between them. No input or output happens here.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SPLITTER_H
#define ASTERIX007_SPLITTER_H

#include "core/recording/unit_checks.h"

/* It begins as zeros. */
typedef struct {
    uint64_t offset;
    bool is_out_of_sync, follows_zeros;
    uint64_t failures, last_failure; /* a file that ends inside a unit is no failure of the reading */
    bool has_passed_filler;
    uint64_t exact_end; /* up to here the file is units and nothing else, whatever they look like */
    uint64_t units, verified_units;
} strict_parser_t;

typedef enum {
    PIECE_UNIT,
    PIECE_UNDECIDED, /* more has to arrive first */
    PIECE_FILLER,
    /* Damage. */
    PIECE_LATE_START,
    PIECE_GARBAGE,
    PIECE_IMPOSSIBLE_LENGTH,
    PIECE_NO_TRAILER,
    PIECE_OVERLAPPED,  /* the next unit begins inside it */
    PIECE_UNCONFIRMED, /* what follows may be the rest of it */
    PIECE_CUT_OFF,
} piece_kind_t;

typedef struct {
    piece_kind_t kind;
    filler_kind_t filler;
    size_t length;
    unit_t unit;       /* of PIECE_UNIT; of PIECE_CUT_OFF, `blocks` holds those that are whole */
    bool continues;    /* the damage before it */
    bool is_malformed; /* CAT007 in it does not scan, and no wrapper says that it was sent so */
} piece_t;

typedef struct {
    file_context_t context;
    strict_parser_t strict;
    uint64_t offset, file_header;
    bool has_begun, has_returned_unit, is_out_of_sync, is_in_damage;
} splitter_t;

void start_splitting(splitter_t *splitter, const wrapper_t *wrapper);

/* In the next two, the window is not empty, and begins where the last piece ended. Unless the file ends with
 * it, it holds LOOKAHEAD octets or all that has arrived. */

/* Starts splitting, and sends the scout ahead. True if it finds units, and no failure. */
bool start_strictly(splitter_t *splitter, const wrapper_t *wrapper, span_t window, bool is_at_end);

piece_t next_piece(splitter_t *splitter, span_t window, bool is_at_end);

static inline bool is_damage(piece_kind_t kind)
{
    return kind >= PIECE_LATE_START;
}

#endif
