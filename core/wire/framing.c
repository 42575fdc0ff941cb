/* Splits octets into data blocks and ORADIS units.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/framing.h"

#include "core/wire/value.h"

block_t take_block(span_t *rest)
{
    block_t block = {.span = *rest, .category = rest->captured ? rest->data[0] : 0};
    if (rest->length < BLOCK_HEADER) {
        block.status = BLOCK_HALF_HEADER;
    } else if (rest->captured < BLOCK_HEADER) {
        block.status = BLOCK_HEADER_NOT_CAPTURED;
    } else {
        block.len = (uint16_t)big_endian(rest->data + 1, 2);
        if (block.len < BLOCK_HEADER)
            block.status = BLOCK_LEN_SHORT;
        else if (block.len > rest->length)
            block.status = BLOCK_LEN_OVERRUN;
        else
            block.span = span_first(*rest, block.len);
    }
    *rest = span_after(*rest, block.span.length);
    return block;
}

size_t find_fitting_header(span_t span, size_t before, size_t longest)
{
    for (size_t offset = 0; offset < before && offset + BLOCK_HEADER <= span.captured; offset++) {
        const size_t len = (size_t)big_endian(span.data + offset + 1, 2);
        if (len <= longest && len <= span.captured - offset && len >= BLOCK_HEADER)
            return offset;
    }
    return before;
}

finding_kind_t framing_fault(const block_t *block)
{
    static const finding_kind_t faults[] = {[BLOCK_HALF_HEADER] = FINDING_HALF_HEADER,
                                            [BLOCK_LEN_SHORT] = FINDING_LEN_SHORT,
                                            [BLOCK_LEN_OVERRUN] = FINDING_LEN_OVERRUN,
                                            [BLOCK_NO_ROOM] = FINDING_SHORT_DATAGRAM};
    return faults[block->status];
}

bool is_all_zero(span_t span)
{
    for (size_t i = 0; i < span.captured; i++) {
        if (span.data[i])
            return false;
    }
    return span.captured > 0;
}

fit_t blocks_fit(span_t span)
{
    while (span.length) {
        block_status_t status = take_block(&span).status;
        if (status != BLOCK_FRAMED)
            return status == BLOCK_HEADER_NOT_CAPTURED ? FIT_UNSEEN : FIT_NONE;
    }
    return FIT_EXACT;
}

uint32_t oradis_time(const uint8_t *header)
{
    return (uint32_t)big_endian(header + 2, 4);
}

bool take_oradis_unit(span_t *rest, oradis_unit_t *unit)
{
    if (rest->captured < ORADIS_HEADER)
        return false;
    size_t length = (size_t)big_endian(rest->data, 2);
    if (length < ORADIS_HEADER + BLOCK_HEADER || length > rest->length)
        return false;
    unit->header = rest->data;
    unit->blocks = span_after(span_first(*rest, length), ORADIS_HEADER);
    *rest = span_after(*rest, length);
    return true;
}

bool is_oradis(span_t datagram)
{
    span_t rest = datagram;
    oradis_unit_t unit;
    bool one_fits = false;
    bool one_is_broken = false;
    while (take_oradis_unit(&rest, &unit)) {
        fit_t fit = blocks_fit(unit.blocks);
        one_fits |= fit == FIT_EXACT;
        one_is_broken |= fit == FIT_NONE;
    }
    if (rest.length)
        return one_fits && rest.captured < ORADIS_HEADER && rest.captured < rest.length;
    /* A unit of 257 octets also looks like a CAT001 block, so units are preferred if their blocks fit
     * exactly. Units that fill the datagram around a broken block are also preferred, if plain blocks do not
     * fit. */
    return (one_fits && !one_is_broken) || (datagram.length && blocks_fit(datagram) == FIT_NONE);
}
