/* Whether units that nothing vouches for are borne out by those after them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/chains.h"

#include "core/recording/filler.h"
#include "core/recording/starts.h"
#include "core/recording/swallowing.h"
#include "core/wire/recognise.h"

#include <glib.h>
#include <string.h>

#define LONGEST_REPETITION 64 /* that is taken for a block */

typedef struct {
    span_t starts[CHAIN_OF_STRANGERS];
    unsigned count;
} strangers_t;

/* Where files were joined, a header of unknown content shows by its length: the next unit begins just after
 * it. */
static bool is_as_long_as_file_header(const evidence_t *evidence, span_t rest)
{
    const size_t length = evidence->wrapper.file_header;
    return length && length < rest.length && find_start(evidence, rest, 0, length + 1) == length;
}

/* Strangers must lead to a unit that is vouched for, to the end of a file, to a station that comes again, or
 * far. */
static answer_t follow_strangers(const evidence_t *evidence, span_t rest, strangers_t *strangers)
{
    uint32_t signatures[CHAIN_OF_STRANGERS];
    unsigned ordinary = 0;
    bool are_published = true;
    bool are_short = true;
    uint8_t last_category = 0;
    for (unsigned count = 0; count < CHAIN_OF_STRANGERS; count++) {
        const bool is_at_end = !rest.length && evidence->beyond != BEYOND_MORE;
        unit_t unit = next_unit(evidence, &rest);
        if (!rest.length)
            return is_at_end || are_short;
        if (is_vouched_for(evidence, &unit))
            return ANSWER_YES;
        if (count && ends_inside_cat007(evidence, strangers->starts[count - 1]))
            return ANSWER_NO;
        span_t block = after_header(evidence, rest);
        if (count && !has_ordinary_header(evidence, block) && is_as_long_as_file_header(evidence, rest))
            return ANSWER_YES;
        if (unit.blocks.length > LONGEST_REPETITION && is_repetition(unit.blocks))
            return ANSWER_NO;
        if (unit.status == UNIT_WHOLE && evidence->wrapper.read_length && count)
            return ANSWER_YES;
        if (unit.status == UNIT_CUT && evidence->beyond == BEYOND_NOTHING)
            return block.length &&
                   (begins_like_a_unit(evidence, rest) || (ordinary && block.data[0] == last_category) ||
                    (count && are_published && (count > 2 || is_published(block.data[0]))));
        if (unit.length == SIZE_MAX && evidence->beyond == BEYOND_AWAITED)
            return ANSWER_AWAITED; /* no length is known yet that could swallow anything */
        strangers->starts[strangers->count++] = rest;
        if (unit.status == UNIT_CUT && evidence->beyond == BEYOND_AWAITED)
            return ANSWER_AWAITED;
        if (unit.status != UNIT_WHOLE || !block.data[0])
            return ANSWER_NO;
        signatures[count] = signature_of(unit.blocks);
        for (unsigned earlier = 0; earlier < count && signatures[count]; earlier++) {
            if (signatures[earlier] == signatures[count])
                return ANSWER_YES;
        }
        const bool is_ordinary = has_ordinary_header(evidence, block);
        ordinary += is_ordinary;
        are_published &= is_ordinary && is_published(block.data[0]);
        are_short &= unit.blocks.length <= USUAL_LONGEST_BLOCK;
        last_category = block.data[0];
        rest = span_after(rest, unit.length);
    }
    return 4 * ordinary >= 3 * CHAIN_OF_STRANGERS;
}

answer_t goes_on_from(const evidence_t *evidence, span_t rest)
{
    strangers_t strangers;
    strangers.count = 0;
    answer_t answer = follow_strangers(evidence, rest, &strangers);
    for (unsigned i = 0; i < strangers.count && answer != ANSWER_NO; i++) {
        unit_t unit = read_unit(&evidence->wrapper, strangers.starts[i]);
        answer = find_swallowed(evidence, strangers.starts[i], &unit, DOUBT_NONE) ? ANSWER_NO : answer;
    }
    return answer;
}

static bool hides_another(const evidence_t *evidence, span_t rest, const unit_t *unit)
{
    const bool is_malformed = holds_malformed_cat007(unit->blocks);
    if (evidence->wrapper.read_length || (!is_malformed && begins_with_sure_cat007(unit->blocks)))
        return false;
    return ends_inside_cat007(evidence, rest) || find_swallowed(evidence, rest, unit, DOUBT_NONE) ||
           find_swallowed(evidence, rest, unit, is_malformed ? DOUBT_ITSELF : DOUBT_NEARBY);
}

/* Zeros, or the first part of a unit, and nothing after that. */
static bool is_ragged_end(const evidence_t *evidence, span_t rest, const unit_t *unit)
{
    return evidence->beyond != BEYOND_MORE &&
           ((!rest.data[0] && memcmp(rest.data, rest.data + 1, rest.length - 1) == 0) ||
            (unit->status == UNIT_CUT && !find_swallowed(evidence, rest, unit, DOUBT_NONE)));
}

size_t exact_chain_length(const evidence_t *evidence, span_t rest)
{
    const size_t far = UINT16_MAX;
    size_t length = 0;
    unsigned count = 0;
    unsigned of_category_0 = 0;
    bool has_category_0_station = false;
    for (; length < rest.length && (length < far || count < LONGEST_CHAIN); count++) {
        const span_t here = span_after(rest, length);
        const unit_t unit = read_unit(&evidence->wrapper, here);
        if (unit.status != UNIT_WHOLE && count >= LONGEST_CHAIN && is_ragged_end(evidence, here, &unit))
            break;
        if (unit.status != UNIT_WHOLE || (here.data[0] && filler_at(evidence, here, &unit).length))
            return 0;
        span_t blocks = unit.blocks;
        const block_t block = take_block(&blocks);
        of_category_0 += !block.category;
        has_category_0_station |= !block.category && flags_a_source(&block);
        length += unit.length;
    }
    /* One alone may be the tail of a damaged block. */
    if (of_category_0 == 1 && !has_category_0_station && !evidence->wrapper.read_length)
        return 0;
    if (evidence->beyond != BEYOND_NOTHING && count < LONGEST_CHAIN)
        return 0;
    for (span_t here = rest; here.data < rest.data + length;) {
        const unit_t unit = read_unit(&evidence->wrapper, here);
        if (hides_another(evidence, here, &unit))
            return 0;
        here = span_after(here, unit.length);
    }
    return length;
}
