/* What speaks for or against one unit of a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/evidence.h"

#include "core/wire/recognise.h"
#include "core/wire/value.h"
#include "fields/cat007.h"

#include <glib.h>
#include <string.h>

span_t after_header(const evidence_t *evidence, span_t rest)
{
    return span_after(rest, MIN(evidence->wrapper.header, rest.length));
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

bool is_vouched_for(const evidence_t *evidence, const unit_t *unit)
{
    if (evidence->wrapper.end_mark)
        return unit->status == UNIT_WHOLE || unit->status == UNIT_MISFIT;
    return unit->status == UNIT_WHOLE &&
           (has_known_station(&evidence->census, unit->blocks) || begins_with_sure_cat007(unit->blocks));
}

bool begins_like_a_unit(const evidence_t *evidence, span_t rest)
{
    return rest.length > evidence->wrapper.header
               ? begins_like_a_block(&evidence->census, after_header(evidence, rest))
               : evidence->beyond == BEYOND_NOTHING;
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

size_t longest_ordinary_block(const evidence_t *evidence)
{
    return MAX(USUAL_LONGEST_BLOCK, 2 * evidence->census.longest_block);
}

bool has_ordinary_header(const evidence_t *evidence, span_t block)
{
    if (block.length <= BLOCK_HEADER)
        return false;
    size_t len = (size_t)big_endian(block.data + 1, 2);
    return len <= longest_ordinary_block(evidence) && len > BLOCK_HEADER && block.data[0] &&
           block.data[BLOCK_HEADER];
}

bool ends_inside_cat007(const evidence_t *evidence, span_t window)
{
    const span_t blocks = read_unit(&evidence->wrapper, window).blocks;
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
