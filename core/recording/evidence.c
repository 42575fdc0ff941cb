/* Questions about a place in a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/evidence.h"

#include "core/wire/recognise.h"
#include "core/wire/scan.h"

#include <glib.h>
#include <string.h>

#define USUAL_LONGEST_BLOCK 4096 /* below the 8,224 that two spaces announce, so text makes no chain */
#define LONGEST_CHAIN 48
#define CHAIN_OF_STRANGERS 16
#define LONGEST_REPETITION 64 /* that is taken for a block */
#define BEYOND_CHANCE 4       /* units in a row */
#define SHORTEST_LINE 4

static span_t after_header(const evidence_t *evidence, span_t rest)
{
    return span_after(rest, MIN(evidence->wrapper.header, rest.length));
}

static bool begins_with_sure_cat007(span_t blocks)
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

static size_t longest_ordinary_block(const evidence_t *evidence)
{
    return MAX(USUAL_LONGEST_BLOCK, 2 * evidence->census.longest_block);
}

/* A category, a length that needs no explaining, and an FSPEC that flags something. */
static bool has_ordinary_header(const evidence_t *evidence, span_t block)
{
    if (block.length <= BLOCK_HEADER)
        return false;
    size_t len = (size_t)big_endian(block.data + 1, 2);
    return len <= longest_ordinary_block(evidence) && len > BLOCK_HEADER && block.data[0] &&
           block.data[BLOCK_HEADER];
}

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

/* The last octet of a block and the length in an unknown wrapper also chain as blocks. */
static bool ends_inside_cat007(const evidence_t *evidence, span_t window)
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
static bool is_sure_start(const evidence_t *evidence, span_t rest)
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

/* A station that is seldom heard, before a unit that is vouched for or the end of the file. Inside a unit
 * that may be whole, this would be too little. */
static bool is_likely_start(const evidence_t *evidence, span_t rest)
{
    span_t block = after_header(evidence, rest);
    if (!begins_like_a_block(&evidence->census, block) || !signature_of(block))
        return false;
    unit_t unit = read_unit(&evidence->wrapper, rest);
    if (unit.status != UNIT_WHOLE || holds_malformed_cat007(unit.blocks))
        return false;
    if (unit.length == rest.length)
        return evidence->beyond == BEYOND_NOTHING;
    unit = read_unit(&evidence->wrapper, span_after(rest, unit.length));
    return is_vouched_for(evidence, &unit);
}

/* The first offset before `last` whose LEN a whole unit could have; or `last`. It spares the questions above
 * nearly all of a stray run's octets. */
static size_t next_fitting_len(const evidence_t *evidence, span_t window, size_t offset, size_t last)
{
    const size_t header = evidence->wrapper.header;
    const size_t longest = evidence->wrapper.end_mark ? UINT16_MAX : longest_ordinary_block(evidence);
    for (; offset < last && offset + header + BLOCK_HEADER <= window.length; offset++) {
        const uint8_t *block = window.data + offset + header;
        const size_t len = (size_t)block[1] << 8 | block[2];
        if (len <= MIN(longest, window.length - offset - header) && len >= BLOCK_HEADER)
            return offset;
    }
    return last;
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

/* What looks like a block at `inner` is one of the unit's own, the content of an SPF or REF, or the last
 * octets of a record and the record after them. Outside CAT007, such a record shows by beginning as the first
 * does; with the same category, that must include the time, which follows the SAC/SIC in most. */
static bool is_part_of_records(span_t blocks, span_t inner)
{
    const size_t shortest_with_several = 32;
    block_t block = take_block(&blocks);
    while (blocks.length && blocks.data <= inner.data)
        block = take_block(&blocks);
    if (block.span.data == inner.data)
        return true;
    if (block.category != CATEGORY) {
        /* The octets before that record may pass for more of its FSPEC. */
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

static bool is_swallowed(const evidence_t *evidence, span_t rest, const uint8_t *end, doubt_t doubt)
{
    unsigned weight = doubt != DOUBT_NONE;
    uint32_t signature = NO_SIGNATURE;
    for (unsigned count = 0;; count++) {
        const uint8_t *last_end = rest.data;
        unit_t unit = next_unit(evidence, &rest);
        bool is_vouched = is_vouched_for(evidence, &unit);
        if (rest.data >= end && last_end <= end)
            return weight >= 2;
        if (rest.data >= end && (is_vouched || !rest.length))
            return weight >= (doubt == DOUBT_ITSELF ? 2 : 3);
        if (weight >= BEYOND_CHANCE)
            return true;
        if (unit.status != UNIT_WHOLE || rest.data >= end)
            return false;
        /* At the start of a file, no station is known yet. */
        if (doubt != DOUBT_NONE || is_published(unit.blocks.data[0]))
            weight += !count || is_vouched || (signature && signature == signature_of(unit.blocks));
        weight += begins_with_sure_cat007(unit.blocks);
        signature = count ? signature : signature_of(unit.blocks);
        rest = span_after(rest, unit.length);
    }
}

size_t find_swallowed(const evidence_t *evidence, span_t window, const unit_t *unit, doubt_t doubt)
{
    /* The end of a unit that is cut lies past every other. */
    const size_t length = MIN(unit->length, window.length);
    const uint8_t *end = window.data + length + (unit->status == UNIT_CUT);
    const size_t header = evidence->wrapper.header;
    const size_t highest = doubt == DOUBT_NEARBY ? length >> 8 : UINT8_MAX;
    unsigned scattered = 0;
    const bool knows_categories = evidence->census.blocks >= FEW_BLOCKS;
    for (size_t offset = 1; (offset = next_fitting_len(evidence, window, offset, length)) < length;
         offset++) {
        const uint8_t *block = window.data + offset + header;
        if ((knows_categories && !evidence->census.fspecs[block[0]] && block[0] != CATEGORY) ||
            block[1] > highest)
            continue;
        span_t inner = span_after(window, offset);
        /* The end mark may be that of the outer unit. */
        if (evidence->wrapper.end_mark && unit->status == UNIT_WHOLE &&
            !has_known_station(&evidence->census, span_after(inner, header)) &&
            !begins_with_sure_cat007(span_after(inner, header)))
            continue;
        if (doubt == DOUBT_NONE) { /* in the wrong format, no chain joins them */
            const unit_t each = read_unit(&evidence->wrapper, inner);
            scattered += has_ordinary_header(evidence, each.blocks) && is_vouched_for(evidence, &each);
            if (scattered == CHAIN_OF_STRANGERS)
                return offset;
        }
        if (is_sure_start(evidence, inner) && is_swallowed(evidence, inner, end, doubt) &&
            !(unit->blocks.length && is_part_of_records(unit->blocks, after_header(evidence, inner))))
            return offset;
    }
    return 0;
}

typedef struct {
    span_t starts[CHAIN_OF_STRANGERS];
    unsigned count;
} strangers_t;

/* Strangers must lead to a unit that is vouched for, to the end, to a station that comes again, or far. */
static answer_t follow_strangers(const evidence_t *evidence, span_t rest, strangers_t *strangers)
{
    uint32_t signatures[CHAIN_OF_STRANGERS];
    unsigned ordinary = 0;
    bool are_short = true;
    uint8_t last_category = 0;
    for (unsigned count = 0; count < CHAIN_OF_STRANGERS; count++) {
        const bool is_at_end = !rest.length && evidence->beyond != BEYOND_MORE;
        unit_t unit = next_unit(evidence, &rest);
        if (!rest.length)
            return is_at_end || are_short;
        if (is_vouched_for(evidence, &unit))
            return ANSWER_YES;
        if ((count && ends_inside_cat007(evidence, strangers->starts[count - 1])) ||
            (unit.blocks.length > LONGEST_REPETITION && is_repetition(unit.blocks)))
            return ANSWER_NO;
        if (unit.status == UNIT_WHOLE && evidence->wrapper.read_length && count)
            return ANSWER_YES;
        span_t block = after_header(evidence, rest);
        if (unit.status == UNIT_CUT && evidence->beyond == BEYOND_NOTHING)
            return block.length &&
                   (begins_like_a_unit(evidence, rest) || (ordinary && block.data[0] == last_category));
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
        ordinary += has_ordinary_header(evidence, block);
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
