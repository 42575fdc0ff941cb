/* What a recording has shown of itself so far: which stations send which categories, and how its blocks end.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CENSUS_H
#define ASTERIX007_CENSUS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define NO_SIGNATURE 0
#define SIGNATURE_SLOTS 1024
#define MOST_ENDINGS 64

/* It begins as zeros. */
typedef struct {
    bool categories[UINT8_MAX + 1];
    uint32_t signatures[SIGNATURE_SLOTS]; /* a cache: a newer one may push an older one out */
    uint8_t fspecs[UINT8_MAX + 1][32];    /* by category, a bit for each first octet of a first record */
    size_t longest_block;
    uint16_t endings[MOST_ENDINGS]; /* the last two octets; past this many kinds they tell nothing */
    unsigned ending_count;
    uint64_t blocks;
} census_t;

/* The category and the SAC/SIC at the start of a block, of which only the beginning need be there. Nearly
 * every category begins its records with a SAC/SIC. */
uint32_t signature_of(span_t block);

bool knows_signature(const census_t *census, uint32_t signature);
void learn_signature(census_t *census, uint32_t signature);

bool knows_fspec(const census_t *census, uint8_t category, uint8_t octet);

/* Of blocks that are believed. */
void count_blocks(census_t *census, span_t blocks);

/* Whether blocks end in few ways, and the two octets before `end` are one of them. */
bool is_usual_ending(const census_t *census, const uint8_t *end);

#endif
