/* Tells CAT007 from other octets by their content alone.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/recognise.h"

#include "core/wire/scan.h"

bool is_clean_cat007(const block_t *block)
{
    if (block->status != BLOCK_FRAMED || block->category != CATEGORY)
        return false;
    bool has_record = false;
    record_t record;
    for (span_t rest = block_records(block); rest.length; rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        if (record.fault.kind == NOT_CAPTURED)
            return has_record || record.type != TYPE_UNKNOWN;
        if (record.fault.kind || record.type == TYPE_UNKNOWN)
            return false;
        has_record = true;
    }
    return has_record;
}

bool is_readable_cat007(const block_t *block)
{
    for (span_t rest = block_records(block); rest.length;) {
        const size_t length = valid_record_length(rest);
        if (!length)
            return false;
        rest = span_after(rest, length);
    }
    return true;
}

bool flags_a_source(const block_t *block)
{
    return block->span.captured > BLOCK_HEADER && is_flagged(block->span.data + BLOCK_HEADER, 0);
}

bool is_sure_cat007(const block_t *block)
{
    return block->status == BLOCK_FRAMED && block->category == CATEGORY && flags_a_source(block) &&
           peek_shared_item(block_records(block), &item_400) && is_clean_cat007(block);
}

bool may_become_cat007(const block_t *block)
{
    if (block->status == BLOCK_HEADER_NOT_CAPTURED || block->category != CATEGORY)
        return block->category == CATEGORY;
    if (block->status != BLOCK_FRAMED || block->len == BLOCK_HEADER)
        return false;
    record_t record;
    for (span_t rest = block_records(block); rest.length; rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        if (record.fault.kind || record.type == TYPE_UNKNOWN)
            return record.fault.kind == NOT_CAPTURED;
    }
    return true;
}

bool begins_with_sure_record(span_t span)
{
    if (span.captured <= BLOCK_HEADER || span.data[0] != CATEGORY)
        return false;
    span_t records = span_after(span, BLOCK_HEADER);
    record_t record;
    scan_record(records, &record);
    return !record.fault.kind && record.type != TYPE_UNKNOWN && record_item(&record, &item_010) &&
           record_item(&record, &item_400);
}

const uint8_t *peek_first_type(span_t datagram)
{
    const size_t longest_prefix = 32;
    datagram.length = UINT16_MAX;
    for (size_t offset = 0; offset < datagram.captured && offset < longest_prefix; offset++) {
        if (begins_with_sure_record(span_after(datagram, offset)))
            return peek_shared_item(span_after(datagram, offset + BLOCK_HEADER), &item_410);
    }
    return NULL;
}

size_t find_cat007_block(span_t span)
{
    for (size_t offset = 0; offset < span.captured; offset++) {
        span_t rest = whole_span(span.data + offset, span.captured - offset);
        block_t block = take_block(&rest);
        if (is_sure_cat007(&block))
            return offset;
    }
    return span.length;
}

static bool blocks_are_clean(span_t rest, bool *has_cat007)
{
    while (rest.length) {
        if (*has_cat007 && is_all_zero(rest))
            return true;
        block_t block = take_block(&rest);
        if (block.status != BLOCK_FRAMED)
            return false;
        if (block.category == CATEGORY) {
            if (!is_clean_cat007(&block))
                return false;
            *has_cat007 = true;
        }
    }
    return true;
}

bool is_cat007_datagram(span_t datagram)
{
    bool has_cat007 = false;
    if (!is_oradis(datagram))
        return blocks_are_clean(datagram, &has_cat007) && has_cat007;
    oradis_unit_t unit;
    while (take_oradis_unit(&datagram, &unit)) {
        if (!blocks_are_clean(unit.blocks, &has_cat007))
            return false;
    }
    return has_cat007;
}

static bool blocks_are_framed(span_t rest)
{
    block_t block = take_block(&rest);
    if (block.status == BLOCK_FRAMED && block.category == CATEGORY)
        return true;
    for (; block.status == BLOCK_FRAMED && block.category; block = take_block(&rest)) {
        if (block.span.captured <= BLOCK_HEADER || !block.span.data[BLOCK_HEADER])
            return false;
        if (!rest.length)
            return true;
    }
    return false;
}

bool is_framed_as_asterix(span_t datagram)
{
    oradis_unit_t unit;
    if (is_oradis(datagram))
        return take_oradis_unit(&datagram, &unit) && blocks_are_framed(unit.blocks);
    return datagram.length && blocks_are_framed(datagram);
}
