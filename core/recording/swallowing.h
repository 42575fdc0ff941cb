/* A unit that has lost octets, or a false header, reaches over the units after it. They are found by
 * beginning surely and leading to its end, or past it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SWALLOWING_H
#define ASTERIX007_SWALLOWING_H

#include "core/recording/evidence.h"

/* How much it takes to believe that a unit has swallowed others. */
typedef enum {
    DOUBT_NONE,   /* two that are vouched for, or CAT007 that scans, and lead to exactly its end; or more */
    DOUBT_NEARBY, /* damage is near: one that leads to exactly its end, or two */
    DOUBT_ITSELF, /* one */
} doubt_t;

/* The offset of a unit that begins inside the one at the start of the window, or 0. */
size_t find_swallowed(const evidence_t *evidence, span_t window, const unit_t *unit, doubt_t doubt);

#endif
