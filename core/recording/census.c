/* What a recording has shown of itself.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/census.h"

#include "core/wire/framing.h"
#include "core/wire/scan.h"

#include <string.h>

#define LONGEST_FSPEC 8
#define FEW_ENDINGS 64
#define SEVERAL 4
#define TWICE (1U << 31)

static size_t slot_of(uint32_t number)
{
    return (number * 0x9e3779b1U >> 16) % TALLY_SLOTS;
}

static bool came_twice(const tally_t *tally, uint32_t number)
{
    size_t slot = slot_of(number);
    return tally->slots[slot] == (number | TWICE) || tally->slots[slot ^ 1] == (number | TWICE);
}

/* `number` is not 0. */
static void add_to_tally(tally_t *tally, uint32_t number)
{
    uint32_t *slot = &tally->slots[slot_of(number)];
    uint32_t *spare = &tally->slots[slot_of(number) ^ 1];
    if ((*slot & ~TWICE) == number) {
        *slot |= TWICE;
    } else if ((*spare & ~TWICE) == number) {
        *spare |= TWICE;
    } else {
        *spare = *slot & TWICE || !*spare ? *slot : *spare;
        *slot = number;
        tally->kinds++;
    }
}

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

static uint32_t fspec_bit(uint8_t octet)
{
    return 1U << octet % 31;
}

static uint32_t ending_before(const uint8_t *end)
{
    return (uint32_t)big_endian(end - 2, 2) + 1;
}

bool is_usual_category(const census_t *census, uint8_t category)
{
    return census->sightings[category] >= SEVERAL;
}

bool has_habit_of_fill(const census_t *census)
{
    return census->fills > 1 + census->blocks / 1000;
}

void count_blocks(census_t *census, span_t blocks)
{
    while (blocks.length) {
        block_t block = take_block(&blocks);
        uint32_t signature = signature_of(block.span);
        census->blocks++;
        census->sightings[block.category] += !is_usual_category(census, block.category);
        census->longest_block = block.len > census->longest_block ? block.len : census->longest_block;
        census->fspecs[block.category] |=
            fspec_bit(block.len > BLOCK_HEADER ? block.span.data[BLOCK_HEADER] : 0);
        if (signature)
            add_to_tally(&census->signatures, signature);
        if (census->endings.kinds < FEW_ENDINGS)
            add_to_tally(&census->endings, ending_before(blocks.data));
    }
}

bool has_known_station(const census_t *census, span_t block)
{
    return block.length && census->fspecs[block.data[0]] &&
           came_twice(&census->signatures, signature_of(block));
}

bool begins_like_a_block(const census_t *census, span_t octets)
{
    if (!octets.length || !census->fspecs[octets.data[0]])
        return false;
    size_t least_len = octets.length > 2   ? (size_t)big_endian(octets.data + 1, 2)
                       : octets.length > 1 ? (size_t)octets.data[1] << 8
                                           : 0;
    return least_len <= 2 * census->longest_block &&
           (octets.length <= BLOCK_HEADER ||
            census->fspecs[octets.data[0]] & fspec_bit(octets.data[BLOCK_HEADER]));
}

bool ends_like_a_block(const census_t *census, const uint8_t *end)
{
    return census->endings.kinds < FEW_ENDINGS && came_twice(&census->endings, ending_before(end));
}

bool is_published(uint8_t category)
{
    static const uint8_t categories[] = {1,  2,  4,  7,  8,  9,  10, 11, 15, 16,  17,  18,  19, 20,
                                         21, 23, 25, 32, 34, 48, 62, 63, 65, 150, 205, 240, 247};
    return memchr(categories, category, sizeof categories);
}

bool has_unpublished_category(const census_t *census)
{
    for (unsigned category = 0; category <= UINT8_MAX; category++) {
        if (census->sightings[category] && !is_published((uint8_t)category))
            return true;
    }
    return false;
}
