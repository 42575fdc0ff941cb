/* What a recording has shown of itself: which stations send which categories, and how its blocks begin and
 * end. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CENSUS_H
#define ASTERIX007_CENSUS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define NO_SIGNATURE 0
#define FEW_BLOCKS 64 /* too few to know a file by */
#define TALLY_SLOTS 512

/* Which numbers have come twice. It is a cache: a newer one may push an older one out. */
typedef struct {
    uint32_t slots[TALLY_SLOTS];
    uint64_t kinds;
} tally_t;

/* It begins as zeros. */
typedef struct {
    tally_t signatures, endings;
    uint32_t fspecs[UINT8_MAX + 1]; /* by category, a set of hashes of the first octet of the first record */
    uint8_t sightings[UINT8_MAX + 1]; /* by category, up to a few */
    size_t longest_block;
    uint64_t blocks, fills;
} census_t;

/* The category and the SAC/SIC at the start of a block, of which only the beginning need be there. Nearly
 * every category begins its records with a SAC/SIC. */
uint32_t signature_of(span_t block);

/* asterix-specs describes it. Others are read too, but chance makes them more often. */
bool is_published(uint8_t category);

bool has_unpublished_category(const census_t *census);

/* The blocks are whole, and each is counted only once. */
void count_blocks(census_t *census, span_t blocks);

/* Its category and station have come twice. */
bool has_known_station(const census_t *census, span_t block);

/* Damage makes a block of any category now and then, but seldom of the same. */
bool is_usual_category(const census_t *census, uint8_t category);

/* Zeros between units come more often than damage would leave them. */
bool has_habit_of_fill(const census_t *census);

/* As far as the octets go, they have a category, a length and an FSPEC like those of other blocks. */
bool begins_like_a_block(const census_t *census, span_t octets);

/* Blocks end in few ways, and the two octets before `end` are one of them. */
bool ends_like_a_block(const census_t *census, const uint8_t *end);

#endif
