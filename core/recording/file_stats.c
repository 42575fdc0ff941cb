/* Statistics of a recording's blocks. They have a fixed size, so they use hashes and small caches.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/file_stats.h"

#include "core/wire/framing.h"
#include "core/wire/scan.h"

#include <string.h>

#define LONGEST_FSPEC 8
/* A file with this many different block endings has no typical ones. */
#define MAX_ENDINGS 64
/* A category is usual once this many blocks have had it. */
#define MIN_USUAL_COUNT 4
#define SEEN_TWICE (1U << 31)

static size_t slot_of(uint32_t number)
{
    return (number * 0x9e3779b1U >> 16) % REPEAT_CACHE_SLOTS;
}

static bool was_seen_twice(const repeat_cache_t *cache, uint32_t number)
{
    size_t slot = slot_of(number);
    return cache->slots[slot] == (number | SEEN_TWICE) || cache->slots[slot ^ 1] == (number | SEEN_TWICE);
}

/* Each number can be in one of two slots. The number must not be 0, which marks an empty slot. */
static void add_to_cache(repeat_cache_t *cache, uint32_t number)
{
    uint32_t *slot = &cache->slots[slot_of(number)];
    uint32_t *spare = &cache->slots[slot_of(number) ^ 1];
    if ((*slot & ~SEEN_TWICE) == number) {
        *slot |= SEEN_TWICE;
    } else if ((*spare & ~SEEN_TWICE) == number) {
        *spare |= SEEN_TWICE;
    } else {
        *spare = *slot & SEEN_TWICE || !*spare ? *slot : *spare;
        *slot = number;
        cache->distinct++;
    }
}

uint32_t station_key_of(span_t block)
{
    if (block.length <= BLOCK_HEADER || !block.data[0] || !is_flagged(block.data + BLOCK_HEADER, 0))
        return NO_STATION_KEY;
    span_t records = span_after(block, BLOCK_HEADER);
    size_t fspec =
        fx_chain_length(span_first(records, records.length < LONGEST_FSPEC ? records.length : LONGEST_FSPEC));
    if (!fspec || fspec + 2 > records.length || BLOCK_HEADER + fspec + 2 > big_endian(block.data + 1, 2))
        return NO_STATION_KEY;
    return (uint32_t)block.data[0] << 16 | (uint32_t)big_endian(records.data + fspec, 2);
}

static uint32_t fspec_bit(uint8_t octet)
{
    return 1U << octet % 31;
}

/* The 1 is added because the cache cannot hold 0. */
static uint32_t ending_before(const uint8_t *end)
{
    return (uint32_t)big_endian(end - 2, 2) + 1;
}

bool is_usual_category(const file_stats_t *stats, uint8_t category)
{
    return stats->category_counts[category] >= MIN_USUAL_COUNT;
}

bool has_regular_fill(const file_stats_t *stats)
{
    return stats->fills > 1 + stats->blocks / 1000;
}

void count_blocks(file_stats_t *stats, span_t blocks)
{
    while (blocks.length) {
        block_t block = take_block(&blocks);
        uint32_t station_key = station_key_of(block.span);
        stats->blocks++;
        stats->category_counts[block.category] += !is_usual_category(stats, block.category);
        stats->longest_block = block.len > stats->longest_block ? block.len : stats->longest_block;
        stats->fspecs[block.category] |=
            fspec_bit(block.len > BLOCK_HEADER ? block.span.data[BLOCK_HEADER] : 0);
        if (station_key)
            add_to_cache(&stats->station_keys, station_key);
        if (stats->endings.distinct < MAX_ENDINGS)
            add_to_cache(&stats->endings, ending_before(blocks.data));
    }
}

bool has_known_station(const file_stats_t *stats, span_t block)
{
    return block.length && stats->fspecs[block.data[0]] &&
           was_seen_twice(&stats->station_keys, station_key_of(block));
}

bool begins_like_a_block(const file_stats_t *stats, span_t octets)
{
    if (!octets.length || !stats->fspecs[octets.data[0]])
        return false;
    size_t least_len = octets.length > 2   ? (size_t)big_endian(octets.data + 1, 2)
                       : octets.length > 1 ? (size_t)octets.data[1] << 8
                                           : 0;
    return least_len <= 2 * stats->longest_block &&
           (octets.length <= BLOCK_HEADER ||
            stats->fspecs[octets.data[0]] & fspec_bit(octets.data[BLOCK_HEADER]));
}

bool ends_like_a_block(const file_stats_t *stats, const uint8_t *end)
{
    return stats->endings.distinct < MAX_ENDINGS && was_seen_twice(&stats->endings, ending_before(end));
}

bool is_published(uint8_t category)
{
    static const uint8_t categories[] = {1,  2,  4,  7,  8,  9,  10, 11, 15, 16,  17,  18,  19, 20,
                                         21, 23, 25, 32, 34, 48, 62, 63, 65, 150, 205, 240, 247};
    return memchr(categories, category, sizeof categories);
}

bool has_unpublished_category(const file_stats_t *stats)
{
    for (unsigned category = 0; category <= UINT8_MAX; category++) {
        if (stats->category_counts[category] && !is_published((uint8_t)category))
            return true;
    }
    return false;
}
