/* Units that begin inside another.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/swallowing.h"

#include "core/recording/filler.h"
#include "core/recording/starts.h"
#include "core/wire/recognise.h"
#include "core/wire/scan.h"

#include <glib.h>
#include <string.h>

#define BEYOND_CHANCE 4 /* units in a row */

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
