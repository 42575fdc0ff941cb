/* What may lie between the units of a sound recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/filler.h"

#include <glib.h>

#define SHORTEST_LINE 4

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

/* How well a unit would begin at a place, from worst to best. */
typedef enum {
    RANK_NONE,
    RANK_CUT,
    RANK_MARKED,
    RANK_WHOLE,
    RANK_ORDINARY,
    RANK_VOUCHED,
} rank_t;

static rank_t rank_of(const evidence_t *evidence, span_t rest)
{
    unit_t unit = read_unit(&evidence->wrapper, rest);
    if (unit.status == UNIT_CUT)
        return evidence->beyond == BEYOND_AWAITED || begins_like_a_unit(evidence, rest) ||
                       has_ordinary_header(evidence, unit.blocks)
                   ? RANK_CUT
                   : RANK_NONE;
    if (unit.status != UNIT_WHOLE || !unit.blocks.data[0])
        return is_vouched_for(evidence, &unit) ? RANK_MARKED : RANK_NONE;
    return is_vouched_for(evidence, &unit)              ? RANK_VOUCHED
           : has_ordinary_header(evidence, unit.blocks) ? RANK_ORDINARY
                                                        : RANK_WHOLE;
}

/* The last zeros may be the first octets of a wrapper. The fill ends where the best unit begins. */
static filler_t zero_fill(const evidence_t *evidence, span_t rest)
{
    const size_t header = evidence->wrapper.header;
    size_t zeros = 0;
    while (zeros < rest.length && !rest.data[zeros])
        zeros++;
    filler_t fill = {FILLER_ZEROS, .length = zeros};
    if (!header || (zeros == rest.length && evidence->beyond == BEYOND_NOTHING && zeros > 1))
        return fill;
    const size_t surely = zeros - MIN(zeros, header);
    rank_t best = RANK_NONE;
    bool may_be_cut = false;
    for (size_t length = surely; length <= zeros; length++) {
        rank_t rank = rank_of(evidence, span_after(rest, length));
        may_be_cut |= rank == RANK_CUT;
        fill.length = rank > best ? length : fill.length;
        best = MAX(rank, best);
    }
    if (zeros == rest.length && evidence->beyond == BEYOND_NOTHING)
        fill.length = evidence->census.fills > 0;
    else if (zeros + UINT16_MAX > rest.length && evidence->beyond == BEYOND_MORE && surely)
        fill.length = surely;
    else if (may_be_cut && best < RANK_ORDINARY && evidence->beyond == BEYOND_AWAITED)
        fill = (filler_t){FILLER_ZEROS, surely, !surely};
    else if (best == RANK_NONE && zeros <= header && !evidence->census.fills)
        fill.length = 0;
    return fill;
}

filler_t filler_at(const evidence_t *evidence, span_t rest, const unit_t *unit)
{
    const wrapper_t *wrapper = &evidence->wrapper;
    /* Text would announce a long unit. */
    if (unit->status == UNIT_WHOLE &&
        (rest.data[0] ? unit->length < '\t' << 8 || wrapper->read_length || is_vouched_for(evidence, unit)
                      : is_vouched_for(evidence, unit) && unit->blocks.data[0]))
        return (filler_t){0};
    if (begins_with_file_header(wrapper, rest))
        return (filler_t){FILLER_FILE_HEADER, .length = wrapper->file_header};
    return rest.data[0] ? (filler_t){FILLER_TEXT, .length = text_lines_length(rest)}
                        : zero_fill(evidence, rest);
}

unit_t next_unit(const evidence_t *evidence, span_t *rest)
{
    for (;;) {
        unit_t unit = read_unit(&evidence->wrapper, *rest);
        filler_t filler = rest->length ? filler_at(evidence, *rest, &unit) : (filler_t){0};
        if (!filler.length)
            return filler.is_awaited ? (unit_t){.status = UNIT_CUT, .length = SIZE_MAX} : unit;
        *rest = span_after(*rest, filler.length);
    }
}
