/* Whether a unit begins at a place in a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/evidence.h"

#include "core/wire/recognise.h"
#include "core/wire/scan.h"

#include <glib.h>
#include <string.h>

#define USUAL_LONGEST_BLOCK 4096 /* below the 8,224 that two spaces announce, so text makes no chain */
#define LONGEST_CHAIN 48
#define SHORTEST_CHAIN 3
#define CHAIN_WITHOUT_STATIONS 8
#define UNKNOWN_IN_A_ROW 4
#define SHORTEST_LINE 4

static size_t header_of(const evidence_t *evidence)
{
    return formats[evidence->format].header;
}

static size_t longest_believed(const evidence_t *evidence)
{
    return MAX(USUAL_LONGEST_BLOCK, 2 * evidence->census.longest_block);
}

static bool has_credible_block(const evidence_t *evidence, span_t rest, size_t longest)
{
    if (rest.length <= header_of(evidence) + BLOCK_HEADER)
        return false;
    const uint8_t *block = rest.data + header_of(evidence);
    size_t len = (size_t)big_endian(block + 1, 2);
    return block[0] && len > BLOCK_HEADER && len <= longest && block[BLOCK_HEADER];
}

static uint32_t first_signature(const evidence_t *evidence, span_t rest)
{
    return rest.length > header_of(evidence) ? signature_of(span_after(rest, header_of(evidence)))
                                             : NO_SIGNATURE;
}

bool is_known_start(const evidence_t *evidence, span_t rest)
{
    return has_credible_block(evidence, rest, longest_believed(evidence)) &&
           knows_signature(&evidence->census, first_signature(evidence, rest));
}

static bool has_sure_cat007(span_t blocks)
{
    block_t block = take_block(&blocks);
    return is_sure_cat007(&block);
}

static size_t text_lines_length(span_t rest)
{
    size_t length = 0;
    for (size_t i = 0; i < rest.length && (rest.data[i] >= ' ' || g_ascii_isspace(rest.data[i])); i++)
        length = rest.data[i] == '\n' || rest.data[i] == '\r' ? i + 1 : length;
    size_t letters = 0;
    for (size_t i = 0; i < length; i++)
        letters += rest.data[i] < 0x7f;
    return length >= SHORTEST_LINE && letters * 10 >= length * 9 ? length : 0;
}

size_t filler_length(const evidence_t *evidence, span_t rest)
{
    size_t zeros = 0;
    while (zeros < rest.length && !rest.data[zeros])
        zeros++;
    if (!zeros)
        return read_unit(evidence->format, rest).status == UNIT_WHOLE &&
                       has_credible_block(evidence, rest, USUAL_LONGEST_BLOCK)
                   ? 0
                   : text_lines_length(rest);
    for (size_t back = MIN(zeros, header_of(evidence)); back > 0; back--) {
        if (read_unit(evidence->format, span_after(rest, zeros - back)).status == UNIT_WHOLE)
            return zeros - back;
    }
    return zeros;
}

/* Follows the lengths from here, and learns the stations that come twice. A false start may lead into a true
 * chain, so the first unit is believed only if it is like a later one. */
static bool starts_chain(evidence_t *evidence, span_t rest, size_t longest)
{
    uint32_t signatures[LONGEST_CHAIN];
    uint8_t first_category = rest.data[header_of(evidence)];
    bool has_like_category = false;
    size_t count = 0;
    while (count < LONGEST_CHAIN && has_credible_block(evidence, rest, longest)) {
        unit_t unit = read_unit(evidence->format, rest);
        if (unit.status != UNIT_WHOLE)
            break;
        has_like_category |= count && unit.blocks.data[0] == first_category;
        signatures[count++] = signature_of(unit.blocks);
        rest = span_after(rest, unit.length);
        if (rest.length && !rest.data[0])
            rest = span_after(
                rest, filler_length(evidence, span_first(rest, MIN(rest.length, USUAL_LONGEST_BLOCK))));
    }
    if (count < (evidence->is_at_end && !rest.length ? 2 : SHORTEST_CHAIN))
        return false;
    bool has_stations = false;
    for (size_t i = 1; i < count; i++) {
        for (size_t k = 0; k < i && signatures[i]; k++) {
            if (signatures[k] == signatures[i]) {
                learn_signature(&evidence->census, signatures[i]);
                has_stations = true;
                break;
            }
        }
    }
    return has_stations ? knows_signature(&evidence->census, signatures[0])
                        : count >= CHAIN_WITHOUT_STATIONS && has_like_category;
}

void learn_from_beginning(evidence_t *evidence, span_t window)
{
    const size_t searched = 16384;
    for (size_t offset = 0; offset < MIN(window.length, searched); offset++) {
        span_t rest = span_after(window, offset);
        if (!has_credible_block(evidence, rest, USUAL_LONGEST_BLOCK) || is_known_start(evidence, rest))
            continue;
        unit_t unit = read_unit(evidence->format, rest);
        if (unit.status == UNIT_WHOLE && has_sure_cat007(unit.blocks))
            learn_signature(&evidence->census, signature_of(unit.blocks));
        starts_chain(evidence, rest, USUAL_LONGEST_BLOCK);
    }
}

static bool is_sure_start(evidence_t *evidence, span_t rest)
{
    size_t longest = evidence->format == FORMAT_FINAL ? UINT16_MAX : longest_believed(evidence);
    if (!has_credible_block(evidence, rest, longest))
        return false;
    unit_t unit = read_unit(evidence->format, rest);
    if (unit.status != UNIT_WHOLE)
        return false;
    return evidence->format == FORMAT_FINAL || is_known_start(evidence, rest) ||
           has_sure_cat007(unit.blocks) || starts_chain(evidence, rest, longest);
}

size_t find_unit(evidence_t *evidence, span_t window, size_t first, size_t last)
{
    size_t offset = first;
    while (offset < last && !is_sure_start(evidence, span_after(window, offset)))
        offset++;
    return MIN(offset, last);
}

static bool continues_within(evidence_t *evidence, span_t rest, int unknown_left)
{
    if (!rest.length)
        return evidence->is_at_end;
    if (is_known_start(evidence, rest))
        return true;
    unit_t unit = read_unit(evidence->format, rest);
    if (unit.status == UNIT_MISFIT && evidence->format == FORMAT_FINAL)
        return true;
    if (unit.status != UNIT_WHOLE || !unit.blocks.data[0])
        return false;
    if (header_of(evidence) || has_sure_cat007(unit.blocks))
        return true;
    /* A new station, or a category that is seldom sent. A false one would cover true units. */
    span_t next = span_after(rest, unit.length);
    if (unit.blocks.length > longest_believed(evidence))
        return (is_known_start(evidence, next) || starts_chain(evidence, rest, UINT16_MAX)) &&
               !find_hidden_unit(evidence, rest, &unit, true);
    if (!is_known_start(evidence, next))
        next = span_after(next, filler_length(evidence, next));
    bool goes_on =
        !unknown_left || continues_within(evidence, next, unknown_left - 1) ||
        (!next.length && (evidence->census.categories[unit.blocks.data[0]] || unit.length < rest.length)) ||
        (evidence->is_at_end && read_unit(evidence->format, next).status == UNIT_CUT &&
         next.data[0] == unit.blocks.data[0]);
    if (!goes_on)
        return false;
    starts_chain(evidence, rest, longest_believed(evidence));
    return !find_hidden_unit(evidence, rest, &unit, true);
}

bool is_continuation(evidence_t *evidence, span_t rest)
{
    return continues_within(evidence, rest, UNKNOWN_IN_A_ROW);
}

/* The scanner can show that a block within a CAT007 block is only the content of an SPF or REF, or the last
 * octets of a record before the next one. */
static bool is_content_of_cat007(span_t blocks, const uint8_t *inner)
{
    block_t block = take_block(&blocks);
    while (blocks.length && blocks.data <= inner)
        block = take_block(&blocks);
    if (!is_clean_cat007(&block))
        return false;
    record_t record;
    for (span_t rest = block_records(&block); rest.length && rest.data <= inner;
         rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        if (record.data + record.length == inner + BLOCK_HEADER)
            return true;
        for (const part_t *item = record.items; item < record.items + record.item_count; item++) {
            if (item->field->spec.form == FORM_EXPLICIT && item->base < inner &&
                inner < item->base + item->length)
                return true;
        }
    }
    return false;
}

/* So can the first record of any category: a later one of the same block begins as it does. With the same
 * category, that must include the time, which follows the SAC/SIC in most. */
static bool is_later_record(const uint8_t *outer, span_t inner)
{
    const size_t shortest_with_several = 32;
    size_t header =
        fx_chain_length(span_after(inner, BLOCK_HEADER)) + 2 + (outer[0] == inner.data[0] ? 3 : 0);
    return outer[0] != CATEGORY && big_endian(outer + 1, 2) >= shortest_with_several &&
           outer + BLOCK_HEADER + header <= inner.data && BLOCK_HEADER + header <= inner.length &&
           memcmp(outer + BLOCK_HEADER, inner.data + BLOCK_HEADER, header) == 0;
}

static bool chain_fills(format_t format, span_t span)
{
    while (span.length) {
        unit_t unit = read_unit(format, span);
        if (unit.status != UNIT_WHOLE)
            return false;
        span = span_after(span, unit.length);
    }
    return true;
}

static bool is_followed(const evidence_t *evidence, span_t rest)
{
    unit_t unit = read_unit(evidence->format, rest);
    return unit.status == UNIT_WHOLE &&
           (unit.length == rest.length || is_known_start(evidence, span_after(rest, unit.length)));
}

size_t find_hidden_unit(const evidence_t *evidence, span_t window, const unit_t *unit, bool is_in_doubt)
{
    const uint8_t *blocks = window.data + header_of(evidence);
    const size_t room = unit->length - header_of(evidence);
    const size_t highest = (is_in_doubt ? longest_believed(evidence) : room) >> 8;
    for (size_t offset = 1; offset < room && blocks + offset + 1 < window.data + window.length; offset++) {
        if (!evidence->census.categories[blocks[offset]] || blocks[offset + 1] > highest)
            continue;
        span_t rest = span_after(window, offset);
        if (is_known_start(evidence, rest) &&
            (chain_fills(evidence->format, span_first(rest, unit->length - offset)) ||
             (is_in_doubt && is_followed(evidence, rest))) &&
            !is_content_of_cat007(unit->blocks, blocks + offset) &&
            !is_later_record(blocks, span_after(rest, header_of(evidence))))
            return offset;
    }
    return 0;
}

/* Of a length that begins with the given octets, of which there may be none, one or both. */
static bool is_usual_length(const evidence_t *evidence, span_t octets, size_t overhead)
{
    size_t longest = evidence->census.longest_block + evidence->census.longest_block / 2 + overhead;
    if (octets.length < 2)
        return !octets.length || octets.data[0] <= longest >> 8;
    return big_endian(octets.data, 2) <= longest;
}

bool is_stump_of_unit(const evidence_t *evidence, span_t rest)
{
    const census_t *census = &evidence->census;
    const uint8_t last_of_a_day = 5; /* the first octet of a count of milliseconds */
    size_t header = header_of(evidence);
    if (evidence->format == FORMAT_RFF &&
        (rest.length < header ||
         !is_usual_length(evidence, whole_span((uint8_t[]){rest.data[5], rest.data[4]}, 2), 0)))
        return false;
    if (evidence->format == FORMAT_ORADIS &&
        (!is_usual_length(evidence, rest, header) || (rest.length > 2 && rest.data[2] > last_of_a_day)))
        return false;
    if (rest.length <= header)
        return rest.length == header || evidence->is_at_end || rest.length == 1;
    span_t block = span_after(rest, header);
    return census->categories[block.data[0]] && is_usual_length(evidence, span_after(block, 1), 0) &&
           (block.length <= BLOCK_HEADER || knows_fspec(census, block.data[0], block.data[BLOCK_HEADER]));
}
