/* Checks of what lies at one place in a recording: a real unit, a false one, or filler.
 *
 * A length that fits proves little, because any three octets can be read as a block header. A unit is called
 * verified if it has the format's end mark, begins with a CAT007 block that parses, or is from a station that
 * the file has had before. resync.h judges unverified units by the units that follow them.
 *
 * No function here changes any state. A parameter named `rest` holds the octets from the place in question to
 * the end of the input window.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNIT_CHECKS_H
#define ASTERIX007_UNIT_CHECKS_H

#include "core/recording/file_stats.h"
#include "core/recording/formats.h"

/* Blocks are seldom longer than this. Two spaces read as a LEN of 8,224, so text does not pass for usual
 * blocks. */
#define USUAL_LONGEST_BLOCK 4096
/* So many units in a row must have lengths that fit before they are accepted with no other evidence. */
#define MIN_UNVERIFIED_CHAIN 16
/* A check follows this many units in a row before it decides. */
#define LONGEST_CHAIN 48

/* What comes after the end of the input window. */
typedef enum {
    /* The file goes on, and the window is long enough for every check. */
    LOOKAHEAD_FULL,
    /* A live feed has sent nothing more yet. */
    LOOKAHEAD_WAITING,
    /* The file ends with the window. */
    LOOKAHEAD_AT_END,
} lookahead_t;

/* What the checks know about the file. */
typedef struct {
    wrapper_t wrapper;
    file_stats_t stats;
    lookahead_t lookahead;
} file_context_t;

/* Steps over the header of a unit, to its first block. */
span_t after_header(const file_context_t *context, span_t rest);

bool is_verified_unit(const file_context_t *context, const unit_t *unit);

/* Returns whether the octets, however few, could be the start of a unit like the file's other units. */
bool begins_like_a_unit(const file_context_t *context, span_t rest);

/* Applies is_sure_cat007() to the first block. */
bool begins_with_sure_cat007(span_t blocks);

/* Returns whether the category and the first FSPEC octet are not 0, and LEN is at most
 * longest_ordinary_block(). */
bool has_ordinary_header(const file_context_t *context, span_t block);

/* Returns USUAL_LONGEST_BLOCK, or twice the file's longest block if that is more. */
size_t longest_ordinary_block(const file_context_t *context);

/* Returns whether any of the blocks is CAT007 and does not parse. */
bool holds_malformed_cat007(span_t blocks);

/* Returns whether the octets begin by repeating a pattern of up to eight octets, as erased memory does. */
bool is_repetition(span_t octets);

/* Returns whether the unit at the start of the window ends in the middle of a valid CAT007 block, which shows
 * that the unit is false. In an unknown wrapper, the last octet of a block and the next length field can form
 * a whole chain of such false units. */
bool ends_inside_cat007(const file_context_t *context, span_t window);

/* Filler is what may lie between the units of an undamaged recording. */
typedef enum {
    FILLER_ZEROS,
    /* Lines of text, such as a recorder's log messages. */
    FILLER_TEXT,
    /* A file header, at the start or where two files were joined. */
    FILLER_FILE_HEADER,
    FILLER_KINDS
} filler_kind_t;

typedef struct {
    filler_kind_t kind;
    /* The number of octets, or 0 if there is no filler. */
    size_t length;
    /* A live feed must send more before it is known whether there is filler. */
    bool needs_more;
} filler_t;

/* Finds the filler at the start of `rest`. `unit` is the result of read_unit() for the same place. */
filler_t filler_at(const file_context_t *context, span_t rest, const unit_t *unit);

/* Moves `rest` past any filler, and reads the unit there. If no octet is left, the status is UNIT_CUT. */
unit_t next_unit(const file_context_t *context, span_t *rest);

#endif
