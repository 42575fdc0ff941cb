/* Follows chains of units. The file has three parts, each of which uses those before it: finding the start of
 * a unit, finding units that another overlaps, and confirming unverified units.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/resync.h"

#include "core/recording/unit_checks.h"
#include "core/wire/recognise.h"
#include "core/wire/scan.h"

#include <glib.h>
#include <string.h>

/* Checks whether a chain of similar units begins here. A false header may lead into a real chain, so the
 * first unit must have the same station as a later one. If no station comes twice, the same category is
 * enough. */
static bool starts_chain(const file_context_t *context, span_t window)
{
    uint32_t station_keys[LONGEST_CHAIN];
    const unit_t first = read_unit(&context->wrapper, window);
    /* Tables in other kinds of files repeat themselves too, so a longer chain is needed once the file's own
     * stations are known. */
    const bool is_feed_known = context->stats.blocks >= MIN_BLOCKS_FOR_STATS;
    const size_t fewest = is_feed_known ? MIN_UNVERIFIED_CHAIN : 3;
    size_t count = 0;
    size_t alike = 0;
    bool has_stations = false;
    bool first_recurs = false;
    span_t rest = window;
    for (unit_t unit = first; count < LONGEST_CHAIN && unit.status == UNIT_WHOLE &&
                              has_ordinary_header(context, unit.blocks) && !(first_recurs && count >= fewest);
         count++) {
        station_keys[count] = station_key_of(unit.blocks);
        for (size_t earlier = 0; earlier < count && station_keys[count]; earlier++)
            has_stations |= station_keys[earlier] == station_keys[count];
        first_recurs |= count && station_keys[0] && station_keys[0] == station_keys[count];
        alike += unit.blocks.data[0] == first.blocks.data[0];
        rest = span_after(rest, unit.length);
        unit = rest.length && !rest.data[0] ? next_unit(context, &rest) : read_unit(&context->wrapper, rest);
    }
    bool is_chain = has_stations ? first_recurs && (count >= fewest || !rest.length)
                                 : count >= MIN_UNVERIFIED_CHAIN / 2 && alike > 2 && !is_feed_known;
    return is_chain && (!is_feed_known || is_published(first.blocks.data[0])) &&
           !is_repetition(first.blocks) && !ends_inside_cat007(context, window);
}

/* Checks for a start that is certain enough to be accepted even inside another unit. A known station alone is
 * not enough, because the later records of a block have the same station as the first. */
static bool is_sure_start(const file_context_t *context, span_t rest)
{
    if (!context->wrapper.end_mark && !has_ordinary_header(context, after_header(context, rest)))
        return false;
    unit_t unit = read_unit(&context->wrapper, rest);
    if (unit.status != UNIT_WHOLE)
        return false;
    if (context->wrapper.end_mark || begins_with_sure_cat007(unit.blocks))
        return true;
    if (holds_malformed_cat007(unit.blocks))
        return false;
    if (!has_known_station(&context->stats, unit.blocks))
        return starts_chain(context, rest);
    span_t after = span_after(rest, unit.length);
    unit_t next = next_unit(context, &after);
    return !after.length || is_verified_unit(context, &next) || begins_like_a_unit(context, after) ||
           starts_chain(context, rest);
}

/* Checks for a weaker start: a unit from a rare station that is followed by a verified unit, or a unit that
 * ends exactly with the file. That is too little evidence inside a unit that may be undamaged. */
static bool is_likely_start(const file_context_t *context, span_t rest)
{
    span_t block = after_header(context, rest);
    if (!station_key_of(block))
        return false;
    unit_t unit = read_unit(&context->wrapper, rest);
    if (unit.status != UNIT_WHOLE || holds_malformed_cat007(unit.blocks))
        return false;
    const bool is_familiar = begins_like_a_block(&context->stats, block);
    if (unit.length == rest.length)
        return context->lookahead == LOOKAHEAD_AT_END && (is_familiar || is_published(block.data[0]));
    unit = read_unit(&context->wrapper, span_after(rest, unit.length));
    return is_familiar && is_verified_unit(context, &unit);
}

/* Returns the next offset before `last` whose LEN a complete unit could have, or else `last`. This cheap test
 * rules out nearly all offsets in garbage. */
static size_t next_fitting_len(const file_context_t *context, span_t window, size_t offset, size_t last)
{
    if (offset >= last)
        return last;
    const size_t longest = context->wrapper.end_mark ? UINT16_MAX : longest_ordinary_block(context);
    return offset +
           find_fitting_header(after_header(context, span_after(window, offset)), last - offset, longest);
}

size_t find_start(const file_context_t *context, span_t window, size_t first, size_t last)
{
    size_t offset = first;
    while ((offset = next_fitting_len(context, window, offset, last)) < last &&
           !is_sure_start(context, span_after(window, offset)) &&
           !is_likely_start(context, span_after(window, offset)))
        offset++;
    return offset;
}

/* A chain with this much evidence, about one point for each unit, is real wherever it ends. */
#define CONCLUSIVE_WEIGHT 4

/* Checks whether what looks like a block at `inner` is really content of `blocks`. It may be one of these
 * blocks, the content of an SPF or REF, or the last octets of a record with the next record after them.
 * Records of other categories cannot be parsed, so a next record is recognised by beginning like the first
 * one. If `inner` seems to have the same category, the time after the SAC/SIC must match too. */
static bool is_part_of_records(span_t blocks, span_t inner)
{
    const size_t shortest_with_several = 32;
    block_t block = take_block(&blocks);
    while (blocks.length && blocks.data <= inner.data)
        block = take_block(&blocks);
    if (block.span.data == inner.data)
        return true;
    if (block.category != CATEGORY) {
        /* The octets before the next record may look like a part of its FSPEC. */
        const uint8_t *first = block.span.data + BLOCK_HEADER;
        const size_t fspec = fx_chain_length(block_records(&block));
        const size_t same = fspec + 2 + (block.category == inner.data[0] ? 3 : 0);
        const size_t start =
            BLOCK_HEADER + MAX(fx_chain_length(span_after(inner, BLOCK_HEADER)), fspec) - fspec;
        return block.len >= shortest_with_several && first + same <= inner.data &&
               start + same <= inner.length && memcmp(first, inner.data + start, same) == 0;
    }
    if (!is_clean_cat007(&block))
        return false;
    record_t record;
    for (span_t rest = block_records(&block); rest.length; rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        if (record.data + record.length == inner.data + BLOCK_HEADER)
            return true;
        for (const part_t *item = record.items; item < record.items + record.item_count; item++) {
            if (item->field->spec.form == FORM_EXPLICIT && item->base < inner.data &&
                inner.data < item->base + item->length)
                return true;
        }
    }
    return false;
}

/* Follows the chain at `rest`, and checks whether it has enough evidence to show that the unit which ends at
 * `end` overlaps it. */
static bool is_overlapped_chain(const file_context_t *context, span_t rest, const uint8_t *end,
                                suspicion_t suspicion)
{
    unsigned weight = suspicion != SUSPICION_NONE;
    uint32_t station_key = NO_STATION_KEY;
    for (unsigned count = 0;; count++) {
        const uint8_t *last_end = rest.data;
        unit_t unit = next_unit(context, &rest);
        bool is_verified = is_verified_unit(context, &unit);
        if (rest.data >= end && last_end <= end)
            return weight >= 2;
        if (rest.data >= end && (is_verified || !rest.length))
            return weight >= (suspicion == SUSPICION_THIS_UNIT ? 2 : 3);
        if (weight >= CONCLUSIVE_WEIGHT)
            return true;
        if (unit.status != UNIT_WHOLE || rest.data >= end)
            return false;
        /* No station is known at the start of a file, so one that repeats within the chain counts too. */
        if (suspicion != SUSPICION_NONE || is_published(unit.blocks.data[0]))
            weight += !count || is_verified || (station_key && station_key == station_key_of(unit.blocks));
        weight += begins_with_sure_cat007(unit.blocks);
        station_key = count ? station_key : station_key_of(unit.blocks);
        rest = span_after(rest, unit.length);
    }
}

size_t find_overlapped_unit(const file_context_t *context, span_t window, const unit_t *unit,
                            suspicion_t suspicion)
{
    /* A cut unit ends after the window, so no other unit may seem to end with it. */
    const size_t length = MIN(unit->length, window.length);
    const uint8_t *end = window.data + length + (unit->status == UNIT_CUT);
    const size_t header = context->wrapper.header;
    const size_t highest = suspicion == SUSPICION_NEAR_DAMAGE ? length >> 8 : UINT8_MAX;
    unsigned scattered = 0;
    const bool knows_categories = context->stats.blocks >= MIN_BLOCKS_FOR_STATS;
    for (size_t offset = 1; (offset = next_fitting_len(context, window, offset, length)) < length; offset++) {
        const uint8_t *block = window.data + offset + header;
        if ((knows_categories && !context->stats.fspecs[block[0]] && block[0] != CATEGORY) ||
            block[1] > highest)
            continue;
        span_t inner = span_after(window, offset);
        /* An end mark does not verify the inner unit, because it may belong to the outer one. */
        if (context->wrapper.end_mark && unit->status == UNIT_WHOLE &&
            !has_known_station(&context->stats, span_after(inner, header)) &&
            !begins_with_sure_cat007(span_after(inner, header)))
            continue;
        /* If the file is read in the wrong format, real blocks form no chain. Many single ones count
         * instead. */
        if (suspicion == SUSPICION_NONE) {
            const unit_t each = read_unit(&context->wrapper, inner);
            scattered += has_ordinary_header(context, each.blocks) && is_verified_unit(context, &each);
            if (scattered == MIN_UNVERIFIED_CHAIN)
                return offset;
        }
        if (is_sure_start(context, inner) && is_overlapped_chain(context, inner, end, suspicion) &&
            !(unit->blocks.length && is_part_of_records(unit->blocks, after_header(context, inner))))
            return offset;
    }
    return 0;
}

/* A repeating pattern that is longer than this many octets is not accepted as a block. */
#define LONGEST_REPETITION 64

/* The unverified units that a chain has passed, each with all the octets after it. */
typedef struct {
    span_t starts[MIN_UNVERIFIED_CHAIN];
    unsigned count;
} unverified_units_t;

/* Checks whether the next unit begins exactly one file header's length from here. Where files were joined,
 * that identifies a header of unknown content. */
static bool is_as_long_as_file_header(const file_context_t *context, span_t rest)
{
    const size_t length = context->wrapper.file_header;
    return length && length < rest.length && find_start(context, rest, 0, length + 1) == length;
}

/* Follows a chain until something confirms it: a verified unit, the end of the file, a station that repeats,
 * or MIN_UNVERIFIED_CHAIN units in a row. */
static answer_t follow_unverified_units(const file_context_t *context, span_t rest,
                                        unverified_units_t *unverified)
{
    uint32_t station_keys[MIN_UNVERIFIED_CHAIN];
    unsigned ordinary = 0;
    bool are_published = true;
    bool are_short = true;
    uint8_t last_category = 0;
    for (unsigned count = 0; count < MIN_UNVERIFIED_CHAIN; count++) {
        const bool is_at_end = !rest.length && context->lookahead != LOOKAHEAD_FULL;
        unit_t unit = next_unit(context, &rest);
        if (!rest.length)
            return is_at_end || are_short;
        if (is_verified_unit(context, &unit))
            return ANSWER_YES;
        if (count && ends_inside_cat007(context, unverified->starts[count - 1]))
            return ANSWER_NO;
        span_t block = after_header(context, rest);
        if (count && !has_ordinary_header(context, block) && is_as_long_as_file_header(context, rest))
            return ANSWER_YES;
        if (unit.blocks.length > LONGEST_REPETITION && is_repetition(unit.blocks))
            return ANSWER_NO;
        if (unit.status == UNIT_WHOLE && context->wrapper.read_length && count)
            return ANSWER_YES;
        if (unit.status == UNIT_CUT && context->lookahead == LOOKAHEAD_AT_END)
            return block.length &&
                   (begins_like_a_unit(context, rest) || (ordinary && block.data[0] == last_category) ||
                    (count && are_published && (count > 2 || is_published(block.data[0]))));
        if (unit.length == SIZE_MAX && context->lookahead == LOOKAHEAD_WAITING)
            return ANSWER_NEEDS_MORE; /* The length has not come yet, so this unit cannot overlap another. */
        unverified->starts[unverified->count++] = rest;
        if (unit.status == UNIT_CUT && context->lookahead == LOOKAHEAD_WAITING)
            return ANSWER_NEEDS_MORE;
        if (unit.status != UNIT_WHOLE || !block.data[0])
            return ANSWER_NO;
        station_keys[count] = station_key_of(unit.blocks);
        for (unsigned earlier = 0; earlier < count && station_keys[count]; earlier++) {
            if (station_keys[earlier] == station_keys[count])
                return ANSWER_YES;
        }
        const bool is_ordinary = has_ordinary_header(context, block);
        ordinary += is_ordinary;
        are_published &= is_ordinary && is_published(block.data[0]);
        are_short &= unit.blocks.length <= USUAL_LONGEST_BLOCK;
        last_category = block.data[0];
        rest = span_after(rest, unit.length);
    }
    return 4 * ordinary >= 3 * MIN_UNVERIFIED_CHAIN;
}

answer_t units_continue_at(const file_context_t *context, span_t rest)
{
    unverified_units_t unverified;
    unverified.count = 0;
    answer_t answer = follow_unverified_units(context, rest, &unverified);
    for (unsigned i = 0; i < unverified.count && answer != ANSWER_NO; i++) {
        unit_t unit = read_unit(&context->wrapper, unverified.starts[i]);
        answer =
            find_overlapped_unit(context, unverified.starts[i], &unit, SUSPICION_NONE) ? ANSWER_NO : answer;
    }
    return answer;
}

static bool overlaps_another(const file_context_t *context, span_t rest, const unit_t *unit)
{
    const bool is_malformed = holds_malformed_cat007(unit->blocks);
    if (context->wrapper.read_length || (!is_malformed && begins_with_sure_cat007(unit->blocks)))
        return false;
    return ends_inside_cat007(context, rest) || find_overlapped_unit(context, rest, unit, SUSPICION_NONE) ||
           find_overlapped_unit(context, rest, unit,
                                is_malformed ? SUSPICION_THIS_UNIT : SUSPICION_NEAR_DAMAGE);
}

/* Checks whether the window ends with nothing but zeros, or with the first part of one unit. */
static bool is_truncated_end(const file_context_t *context, span_t rest, const unit_t *unit)
{
    return context->lookahead != LOOKAHEAD_FULL &&
           ((!rest.data[0] && memcmp(rest.data, rest.data + 1, rest.length - 1) == 0) ||
            (unit->status == UNIT_CUT && !find_overlapped_unit(context, rest, unit, SUSPICION_NONE)));
}

size_t exact_chain_length(const file_context_t *context, span_t rest)
{
    const size_t far = UINT16_MAX;
    size_t length = 0;
    unsigned count = 0;
    unsigned of_category_0 = 0;
    bool has_category_0_station = false;
    for (; length < rest.length && (length < far || count < LONGEST_CHAIN); count++) {
        const span_t here = span_after(rest, length);
        const unit_t unit = read_unit(&context->wrapper, here);
        if (unit.status != UNIT_WHOLE && count >= LONGEST_CHAIN && is_truncated_end(context, here, &unit))
            break;
        if (unit.status != UNIT_WHOLE || (here.data[0] && filler_at(context, here, &unit).length))
            return 0;
        span_t blocks = unit.blocks;
        const block_t block = take_block(&blocks);
        of_category_0 += !block.category;
        has_category_0_station |= !block.category && flags_a_source(&block);
        length += unit.length;
    }
    /* A single block of category 0 may be the last octets of a damaged block. */
    if (of_category_0 == 1 && !has_category_0_station && !context->wrapper.read_length)
        return 0;
    if (context->lookahead != LOOKAHEAD_AT_END && count < LONGEST_CHAIN)
        return 0;
    for (span_t here = rest; here.data < rest.data + length;) {
        const unit_t unit = read_unit(&context->wrapper, here);
        if (overlaps_another(context, here, &unit))
            return 0;
        here = span_after(here, unit.length);
    }
    return length;
}
