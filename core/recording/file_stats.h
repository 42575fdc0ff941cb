/* What a recording has shown of itself: which stations send which categories, and how its blocks begin and
 * end. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FILE_STATS_H
#define ASTERIX007_FILE_STATS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define NO_STATION_KEY 0
#define MIN_BLOCKS_FOR_STATS 64 /* too few to know a file by */
#define REPEAT_CACHE_SLOTS 512

/* Which numbers have come twice. It is a cache: a newer one may push an older one out. */
typedef struct {
    uint32_t slots[REPEAT_CACHE_SLOTS];
    uint64_t distinct;
} repeat_cache_t;

/* It begins as zeros. */
typedef struct {
    repeat_cache_t station_keys, endings;
    uint32_t fspecs[UINT8_MAX + 1]; /* by category, a set of hashes of the first octet of the first record */
    uint8_t category_counts[UINT8_MAX + 1]; /* by category, up to a few */
    size_t longest_block;
    uint64_t blocks, fills;
} file_stats_t;

/* The category and the SAC/SIC at the start of a block, of which only the beginning need be there. Nearly
 * every category begins its records with a SAC/SIC. */
uint32_t station_key_of(span_t block);

/* asterix-specs describes it. Others are read too, but chance makes them more often. */
bool is_published(uint8_t category);

bool has_unpublished_category(const file_stats_t *stats);

/* The blocks are whole, and each is counted only once. */
void count_blocks(file_stats_t *stats, span_t blocks);

/* Its category and station have come twice. */
bool has_known_station(const file_stats_t *stats, span_t block);

/* Damage makes a block of any category now and then, but seldom of the same. */
bool is_usual_category(const file_stats_t *stats, uint8_t category);

/* Zeros between units come more often than damage would leave them. */
bool has_regular_fill(const file_stats_t *stats);

/* As far as the octets go, they have a category, a length and an FSPEC like those of other blocks. */
bool begins_like_a_block(const file_stats_t *stats, span_t octets);

/* Blocks end in few ways, and the two octets before `end` are one of them. */
bool ends_like_a_block(const file_stats_t *stats, const uint8_t *end);

#endif
