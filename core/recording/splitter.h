/* Splits a binary recording into pieces: units, filler and damage. Each octet belongs to exactly one piece.
 * The splitter does no input or output; reader.h feeds it.
 *
 * It works in two passes over the same window. A strict parser runs up to 128 KB ahead. It accepts only units
 * and filler, collects the file's statistics, and notes where it fails. The splitter follows. Far from any
 * failure, it returns the units unchanged, so a valid file is never repaired. Near a failure, it examines
 * each unit with the checks of resync.h, because lengths can go on fitting for a while after damage.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SPLITTER_H
#define ASTERIX007_SPLITTER_H

#include "core/recording/unit_checks.h"

typedef struct {
    /* How far into the file the strict parser has come. */
    uint64_t offset;
    /* The parser has failed, and has not yet found the next unit. */
    bool is_out_of_sync;
    /* Zero fill lies just before `offset`. */
    bool follows_zeros;
    /* How often the parser has failed. A file that ends inside a unit is not a failure. */
    uint64_t failures;
    /* The offset of the last octet that the parser could not accept. */
    uint64_t last_failure;
    /* The file has had filler, so exact_chain_length() is no longer tried. */
    bool has_passed_filler;
    /* Up to this offset the file is an exact chain, whose units are accepted however odd they are. */
    uint64_t exact_end;
    /* The number of accepted units, and how many of them were verified. */
    uint64_t units, verified_units;
} strict_parser_t;

typedef enum {
    PIECE_UNIT,
    /* A live feed must send more first. The piece has no octets. */
    PIECE_UNDECIDED,
    PIECE_FILLER,
    /* The file begins in the middle of a unit. This kind and all later ones are damage. */
    PIECE_LATE_START,
    /* The octets do not look like a unit of this file. */
    PIECE_GARBAGE,
    /* The unit's length is too small to hold a block. */
    PIECE_IMPOSSIBLE_LENGTH,
    /* The format's end mark is not where the unit's length says. */
    PIECE_NO_TRAILER,
    /* The unit has lost octets, as the next unit begins inside it. */
    PIECE_OVERLAPPED,
    /* No unit begins where this one ends, so its own end may be wrong. */
    PIECE_UNCONFIRMED,
    /* The file ends in the middle of the unit. */
    PIECE_CUT_OFF,
} piece_kind_t;

typedef struct {
    piece_kind_t kind;
    /* The kind of filler, if the piece is PIECE_FILLER. */
    filler_kind_t filler;
    /* The number of octets in the piece. */
    size_t length;
    /* The unit of a PIECE_UNIT. A PIECE_CUT_OFF has one too if its complete blocks can be kept. */
    unit_t unit;
    /* This piece and the one before are parts of the same damage. */
    bool continues;
    /* A CAT007 block does not parse, and the format has no length field to show that it was sent so. */
    bool is_malformed;
} piece_t;

typedef struct {
    file_context_t context;
    strict_parser_t strict;
    /* Where in the file the next piece begins. */
    uint64_t offset;
    /* The length of the header at the start of this file, or 0 if it has none. */
    uint64_t file_header;
    /* The splitter has decided whether the file has a header. */
    bool has_begun;
    bool has_returned_unit;
    /* The last search found no unit in its part of the window, and must go on. */
    bool is_out_of_sync;
    /* The last piece was damage. */
    bool is_in_damage;
} splitter_t;

void start_splitting(splitter_t *splitter, const wrapper_t *wrapper);

/* Calls start_splitting(), and runs the strict parser over the start of the file. Returns true if the parser
 * found units and did not fail. The window is as for next_piece(). */
bool start_strictly(splitter_t *splitter, const wrapper_t *wrapper, span_t window, bool is_at_end);

/* Returns the piece at the start of the window. The window must begin where the last piece ended, and must
 * not be empty. It holds at least WINDOW_SIZE octets, or all that have arrived. `is_at_end` says that the
 * file ends with the window. */
piece_t next_piece(splitter_t *splitter, span_t window, bool is_at_end);

static inline bool is_damage(piece_kind_t kind)
{
    return kind >= PIECE_LATE_START;
}

#endif
