/* The plain reading of a recording: one unit after another, with nothing but filler between them, and CAT007
 * that scans. It runs ahead of the splitter, takes the census, and notes where it fails.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SCOUT_H
#define ASTERIX007_SCOUT_H

#include "core/recording/evidence.h"

/* It begins as zeros. */
typedef struct {
    uint64_t offset;
    bool is_lost, follows_zeros;
    uint64_t failures, last_failure; /* a file that ends inside a unit is no failure of the reading */
    bool has_passed_filler;
    uint64_t exact_end; /* up to here the file is units and nothing else, whatever they look like */
    uint64_t units, vouched_units;
} scout_t;

/* Reads on for `reach` octets, or as far as it can tell. `rest` begins at the scout's offset. */
void scout_plainly(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach);

/* The same, but after a failure it goes on from the next sure start. */
void scout_past_failures(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach);

#endif
