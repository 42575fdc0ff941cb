/* Statistics of the blocks that a recording has had so far: which stations send which categories, and how the
 * blocks begin and end. After damage, octets that resemble the earlier blocks are more likely to be a real
 * block.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FILE_STATS_H
#define ASTERIX007_FILE_STATS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define NO_STATION_KEY 0
/* With fewer blocks than this, the statistics do not yet show what is usual in a file. */
#define MIN_BLOCKS_FOR_STATS 64
#define REPEAT_CACHE_SLOTS 512

/* Remembers which numbers have been seen twice. A new number may replace an older one. */
typedef struct {
    /* Each slot holds 0 or a number. The top bit is set once the number has been seen again. */
    uint32_t slots[REPEAT_CACHE_SLOTS];
    /* How often a number was added that was not in the cache. */
    uint64_t distinct;
} repeat_cache_t;

/* The caller zeroes this structure before the first block. */
typedef struct {
    /* The results of station_key_of(). */
    repeat_cache_t station_keys;
    /* The last two octets of the blocks. */
    repeat_cache_t endings;
    /* For each category, a bit set of the hashes of its blocks' first FSPEC octets. It is 0 if the category
     * has not been seen. */
    uint32_t fspecs[UINT8_MAX + 1];
    /* The number of blocks of each category. Counting stops once the category is usual. */
    uint8_t category_counts[UINT8_MAX + 1];
    /* The largest LEN. */
    size_t longest_block;
    uint64_t blocks;
    /* The number of units that came after zero fill. */
    uint64_t fills;
} file_stats_t;

/* Combines a block's category and the SAC/SIC of its first record into one number. Nearly every category
 * begins its records with a SAC/SIC. Returns NO_STATION_KEY if the block has none. The block need not be
 * complete. */
uint32_t station_key_of(span_t block);

/* Returns whether the asterix-specs project describes the category. Other categories are read too, but a
 * false header is more likely to have one of them. */
bool is_published(uint8_t category);

bool has_unpublished_category(const file_stats_t *stats);

/* Adds complete blocks to the statistics. No block may be added twice. */
void count_blocks(file_stats_t *stats, span_t blocks);

/* Returns whether the block's category and SAC/SIC have been seen together at least twice. */
bool has_known_station(const file_stats_t *stats, span_t block);

/* Returns whether several blocks had this category. Damage seldom makes the same false category several
 * times. */
bool is_usual_category(const file_stats_t *stats, uint8_t category);

/* Returns whether zeros lie between the units more often than damage would explain. */
bool has_regular_fill(const file_stats_t *stats);

/* Returns whether the category, LEN and first FSPEC octet are like those of earlier blocks. If there are
 * fewer than four octets, only those are compared. */
bool begins_like_a_block(const file_stats_t *stats, span_t octets);

/* Returns whether the two octets before `end` have ended earlier blocks. It is always false if the file's
 * blocks have too many different endings for that to mean anything. */
bool ends_like_a_block(const file_stats_t *stats, const uint8_t *end);

#endif
