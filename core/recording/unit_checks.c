/* Checks of what lies at one place in a recording: first those for a unit, then those for filler.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/unit_checks.h"

#include "core/wire/recognise.h"
#include "core/wire/value.h"
#include "fields/cat007.h"

#include <glib.h>
#include <string.h>

span_t after_header(const file_context_t *context, span_t rest)
{
    return span_after(rest, MIN(context->wrapper.header, rest.length));
}

bool begins_with_sure_cat007(span_t blocks)
{
    if (!blocks.length || blocks.data[0] != CATEGORY)
        return false;
    block_t block = take_block(&blocks);
    return is_sure_cat007(&block);
}

bool holds_malformed_cat007(span_t blocks)
{
    while (blocks.length) {
        block_t block = take_block(&blocks);
        if (block.status == BLOCK_FRAMED && block.category == CATEGORY && !is_readable_cat007(&block))
            return true;
    }
    return false;
}

bool is_verified_unit(const file_context_t *context, const unit_t *unit)
{
    if (context->wrapper.end_mark)
        return unit->status == UNIT_WHOLE || unit->status == UNIT_LENGTH_MISMATCH;
    return unit->status == UNIT_WHOLE &&
           (has_known_station(&context->stats, unit->blocks) || begins_with_sure_cat007(unit->blocks));
}

bool begins_like_a_unit(const file_context_t *context, span_t rest)
{
    return rest.length > context->wrapper.header
               ? begins_like_a_block(&context->stats, after_header(context, rest))
               : context->lookahead == LOOKAHEAD_AT_END;
}

bool is_repetition(span_t octets)
{
    const size_t longest_period = 8;
    size_t length = MIN(octets.length, 4 * longest_period);
    for (size_t period = 1; period <= longest_period && 4 * period <= length; period++) {
        if (memcmp(octets.data, octets.data + period, length - period) == 0)
            return true;
    }
    return false;
}

size_t longest_ordinary_block(const file_context_t *context)
{
    return MAX(USUAL_LONGEST_BLOCK, 2 * context->stats.longest_block);
}

bool has_ordinary_header(const file_context_t *context, span_t block)
{
    if (block.length <= BLOCK_HEADER)
        return false;
    size_t len = (size_t)big_endian(block.data + 1, 2);
    return len <= longest_ordinary_block(context) && len > BLOCK_HEADER && block.data[0] &&
           block.data[BLOCK_HEADER];
}

bool ends_inside_cat007(const file_context_t *context, span_t window)
{
    const span_t blocks = read_unit(&context->wrapper, window).blocks;
    const uint8_t *end = blocks.data + blocks.length;
    for (const uint8_t *at = end - MIN(blocks.length, USUAL_LONGEST_BLOCK);
         ++at < end && (at = memchr(at, CATEGORY, (size_t)(end - at)));) {
        span_t rest = span_after(window, (size_t)(at - window.data));
        if (rest.length > BLOCK_HEADER && big_endian(at + 1, 2) > (size_t)(end - at) &&
            begins_with_sure_cat007(rest))
            return true;
    }
    return false;
}

#define SHORTEST_LINE 4

/* Returns the length of the complete lines of text at the start of `rest`. Nine octets in ten must be
 * ASCII. */
static size_t text_lines_length(span_t rest)
{
    size_t length = 0;
    size_t ascii = 0;
    for (size_t i = 0;
         i < MIN(rest.length, UINT16_MAX) && (rest.data[i] >= ' ' || g_ascii_isspace(rest.data[i])); i++) {
        ascii += rest.data[i] < 0x7f;
        if ((rest.data[i] == '\n' || rest.data[i] == '\r') && ascii * 10 >= (i + 1) * 9)
            length = i + 1;
    }
    return length >= SHORTEST_LINE ? length : 0;
}

/* How likely it is that a unit begins at a place, from least to most likely. */
typedef enum {
    RANK_NONE,
    RANK_CUT,
    RANK_END_MARK,
    RANK_WHOLE,
    RANK_ORDINARY,
    RANK_VERIFIED,
} rank_t;

static rank_t rank_of(const file_context_t *context, span_t rest)
{
    unit_t unit = read_unit(&context->wrapper, rest);
    if (unit.status == UNIT_CUT)
        return context->lookahead == LOOKAHEAD_WAITING || begins_like_a_unit(context, rest) ||
                       has_ordinary_header(context, unit.blocks)
                   ? RANK_CUT
                   : RANK_NONE;
    if (unit.status != UNIT_WHOLE || !unit.blocks.data[0])
        return is_verified_unit(context, &unit) ? RANK_END_MARK : RANK_NONE;
    return is_verified_unit(context, &unit)            ? RANK_VERIFIED
           : has_ordinary_header(context, unit.blocks) ? RANK_ORDINARY
                                                       : RANK_WHOLE;
}

/* Finds where a run of zeros ends as filler. The last zeros may already belong to the next unit's header, so
 * each possible end is tried, and the one with the most likely unit after it is chosen. */
static filler_t zero_fill(const file_context_t *context, span_t rest)
{
    const size_t header = context->wrapper.header;
    size_t zeros = 0;
    while (zeros < rest.length && !rest.data[zeros])
        zeros++;
    filler_t fill = {FILLER_ZEROS, .length = zeros};
    if (!header || (zeros == rest.length && context->lookahead == LOOKAHEAD_AT_END && zeros > 1))
        return fill;
    const size_t surely = zeros - MIN(zeros, header);
    rank_t best = RANK_NONE;
    bool may_be_cut = false;
    for (size_t length = surely; length <= zeros; length++) {
        rank_t rank = rank_of(context, span_after(rest, length));
        may_be_cut |= rank == RANK_CUT;
        fill.length = rank > best ? length : fill.length;
        best = MAX(rank, best);
    }
    if (zeros == rest.length && context->lookahead == LOOKAHEAD_AT_END)
        fill.length = context->stats.fills > 0;
    else if (zeros + UINT16_MAX > rest.length && context->lookahead == LOOKAHEAD_FULL && surely)
        fill.length = surely;
    else if (may_be_cut && best < RANK_ORDINARY && context->lookahead == LOOKAHEAD_WAITING)
        fill = (filler_t){FILLER_ZEROS, surely, !surely};
    else if (best == RANK_NONE && zeros <= header && !context->stats.fills)
        fill.length = 0;
    return fill;
}

filler_t filler_at(const file_context_t *context, span_t rest, const unit_t *unit)
{
    const wrapper_t *wrapper = &context->wrapper;
    /* A whole unit is seldom filler. Text that is read as a block has a LEN of at least 0x0900, as no
     * character of text is below the tab. */
    if (unit->status == UNIT_WHOLE &&
        (rest.data[0] ? unit->length < '\t' << 8 || wrapper->read_length || is_verified_unit(context, unit)
                      : is_verified_unit(context, unit) && unit->blocks.data[0]))
        return (filler_t){0};
    if (begins_with_file_header(wrapper, rest))
        return (filler_t){FILLER_FILE_HEADER, .length = wrapper->file_header};
    return rest.data[0] ? (filler_t){FILLER_TEXT, .length = text_lines_length(rest)}
                        : zero_fill(context, rest);
}

unit_t next_unit(const file_context_t *context, span_t *rest)
{
    for (;;) {
        unit_t unit = read_unit(&context->wrapper, *rest);
        filler_t filler = rest->length ? filler_at(context, *rest, &unit) : (filler_t){0};
        if (!filler.length)
            return filler.needs_more ? (unit_t){.status = UNIT_CUT, .length = SIZE_MAX} : unit;
        *rest = span_after(*rest, filler.length);
    }
}
