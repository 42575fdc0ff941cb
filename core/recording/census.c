/* What a recording has shown of itself so far.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/census.h"

#include "core/wire/framing.h"
#include "core/wire/scan.h"

#define LONGEST_FSPEC 8

uint32_t signature_of(span_t block)
{
    if (block.length <= BLOCK_HEADER || !block.data[0] || !is_flagged(block.data + BLOCK_HEADER, 0))
        return NO_SIGNATURE;
    span_t records = span_after(block, BLOCK_HEADER);
    size_t fspec =
        fx_chain_length(span_first(records, records.length < LONGEST_FSPEC ? records.length : LONGEST_FSPEC));
    if (!fspec || fspec + 2 > records.length || BLOCK_HEADER + fspec + 2 > big_endian(block.data + 1, 2))
        return NO_SIGNATURE;
    return (uint32_t)block.data[0] << 16 | (uint32_t)big_endian(records.data + fspec, 2);
}

static size_t slot_of(uint32_t signature)
{
    return (signature * 0x9e3779b1U >> 16) % SIGNATURE_SLOTS;
}

bool knows_signature(const census_t *census, uint32_t signature)
{
    size_t slot = slot_of(signature);
    return signature && (census->signatures[slot] == signature || census->signatures[slot ^ 1] == signature);
}

void learn_signature(census_t *census, uint32_t signature)
{
    if (!signature || knows_signature(census, signature))
        return;
    size_t slot = slot_of(signature);
    census->signatures[slot ^ 1] = census->signatures[slot];
    census->signatures[slot] = signature;
    census->categories[signature >> 16] = true;
}

bool knows_fspec(const census_t *census, uint8_t category, uint8_t octet)
{
    return census->fspecs[category][octet / 8] >> octet % 8 & 1;
}

static bool has_ending(const census_t *census, const uint8_t *end)
{
    for (unsigned i = 0; i < census->ending_count; i++) {
        if (census->endings[i] == big_endian(end - 2, 2))
            return true;
    }
    return false;
}

void count_blocks(census_t *census, span_t blocks)
{
    while (blocks.length) {
        block_t block = take_block(&blocks);
        if (block.status != BLOCK_FRAMED)
            return;
        census->blocks++;
        census->categories[block.category] = block.category;
        census->longest_block = block.len > census->longest_block ? block.len : census->longest_block;
        learn_signature(census, signature_of(block.span));
        if (block.len > BLOCK_HEADER)
            census->fspecs[block.category][block.span.data[BLOCK_HEADER] / 8] |=
                (uint8_t)(1U << block.span.data[BLOCK_HEADER] % 8);
        if (census->ending_count < MOST_ENDINGS && !has_ending(census, blocks.data))
            census->endings[census->ending_count++] = (uint16_t)big_endian(blocks.data - 2, 2);
    }
}

bool is_usual_ending(const census_t *census, const uint8_t *end)
{
    return census->ending_count < MOST_ENDINGS && 2 * (uint64_t)census->ending_count <= census->blocks + 1 &&
           has_ending(census, end);
}
