/* Where a unit begins, when the reading is out of step.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/starts.h"

#include "core/recording/filler.h"

#include <glib.h>

/* A false start may lead into a true chain, so the first unit must be like a later one: in its station, or in
 * its category if no station comes twice. */
static bool heads_chain(const evidence_t *evidence, span_t window)
{
    uint32_t signatures[LONGEST_CHAIN];
    const unit_t first = read_unit(&evidence->wrapper, window);
    /* A table in any file repeats itself too, so it takes more once the feed is known. */
    const bool is_feed_known = evidence->census.blocks >= FEW_BLOCKS;
    const size_t fewest = is_feed_known ? CHAIN_OF_STRANGERS : 3;
    size_t count = 0;
    size_t alike = 0;
    bool has_stations = false;
    bool first_recurs = false;
    span_t rest = window;
    for (unit_t unit = first;
         count < LONGEST_CHAIN && unit.status == UNIT_WHOLE && has_ordinary_header(evidence, unit.blocks) &&
         !(first_recurs && count >= fewest);
         count++) {
        signatures[count] = signature_of(unit.blocks);
        for (size_t earlier = 0; earlier < count && signatures[count]; earlier++)
            has_stations |= signatures[earlier] == signatures[count];
        first_recurs |= count && signatures[0] && signatures[0] == signatures[count];
        alike += unit.blocks.data[0] == first.blocks.data[0];
        rest = span_after(rest, unit.length);
        unit =
            rest.length && !rest.data[0] ? next_unit(evidence, &rest) : read_unit(&evidence->wrapper, rest);
    }
    bool is_chain = has_stations ? first_recurs && (count >= fewest || !rest.length)
                                 : count >= CHAIN_OF_STRANGERS / 2 && alike > 2 && !is_feed_known;
    return is_chain && (!is_feed_known || is_published(first.blocks.data[0])) &&
           !is_repetition(first.blocks) && !ends_inside_cat007(evidence, window);
}

/* A later record of a block shows the same station as the first, so a station alone makes no start. */
bool is_sure_start(const evidence_t *evidence, span_t rest)
{
    if (!evidence->wrapper.end_mark && !has_ordinary_header(evidence, after_header(evidence, rest)))
        return false;
    unit_t unit = read_unit(&evidence->wrapper, rest);
    if (unit.status != UNIT_WHOLE)
        return false;
    if (evidence->wrapper.end_mark || begins_with_sure_cat007(unit.blocks))
        return true;
    if (holds_malformed_cat007(unit.blocks))
        return false;
    if (!has_known_station(&evidence->census, unit.blocks))
        return heads_chain(evidence, rest);
    span_t after = span_after(rest, unit.length);
    unit_t next = next_unit(evidence, &after);
    return !after.length || is_vouched_for(evidence, &next) || begins_like_a_unit(evidence, after) ||
           heads_chain(evidence, rest);
}

/* A station that is seldom heard, before a unit that is vouched for; or any, at the very end of the file.
 * Inside a unit that may be whole, this would be too little. */
static bool is_likely_start(const evidence_t *evidence, span_t rest)
{
    span_t block = after_header(evidence, rest);
    if (!signature_of(block))
        return false;
    unit_t unit = read_unit(&evidence->wrapper, rest);
    if (unit.status != UNIT_WHOLE || holds_malformed_cat007(unit.blocks))
        return false;
    const bool is_familiar = begins_like_a_block(&evidence->census, block);
    if (unit.length == rest.length)
        return evidence->beyond == BEYOND_NOTHING && (is_familiar || is_published(block.data[0]));
    unit = read_unit(&evidence->wrapper, span_after(rest, unit.length));
    return is_familiar && is_vouched_for(evidence, &unit);
}

size_t next_fitting_len(const evidence_t *evidence, span_t window, size_t offset, size_t last)
{
    if (offset >= last)
        return last;
    const size_t longest = evidence->wrapper.end_mark ? UINT16_MAX : longest_ordinary_block(evidence);
    return offset +
           find_fitting_header(after_header(evidence, span_after(window, offset)), last - offset, longest);
}

size_t find_start(const evidence_t *evidence, span_t window, size_t first, size_t last)
{
    size_t offset = first;
    while ((offset = next_fitting_len(evidence, window, offset, last)) < last &&
           !is_sure_start(evidence, span_after(window, offset)) &&
           !is_likely_start(evidence, span_after(window, offset)))
        offset++;
    return offset;
}
