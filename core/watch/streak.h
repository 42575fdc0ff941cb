/* Tells an outage from bad luck.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STREAK_H
#define ASTERIX007_STREAK_H

#include "core/wire/nanoseconds.h"

#include <math.h>
#include <stdbool.h>

#define FEWEST_MISSES 3
#define SHORTEST_STREAK_NS (3 * NS_PER_S)

/* The misses since the last sign of life. Records in one packet share their luck, and count once. */
typedef struct {
    uint32_t misses, last_frame;
    int64_t first_ns, last_ns;
} streak_t;

static inline void add_miss(streak_t *streak, uint32_t frame, int64_t time_ns)
{
    if (!streak->misses || time_ns < streak->first_ns)
        streak->first_ns = time_ns;
    streak->misses += !streak->misses || frame != streak->last_frame;
    streak->last_frame = frame;
    streak->last_ns = time_ns;
}

/* Whether it could be an outage, beyond a delay that is usual. */
static inline bool is_long(const streak_t *streak, int64_t delay_ns)
{
    return streak->misses > 1 && streak->last_ns - streak->first_ns >= SHORTEST_STREAK_NS + delay_ns;
}

/* Whether the usual share of `lost` in `tried` would give it less than once in a million times. With few
 * tries, that share is taken to be near 5%. */
static inline bool is_beyond_chance(const streak_t *streak, uint64_t lost, uint64_t tried)
{
    return streak->misses >= FEWEST_MISSES &&
           pow(((double)lost + 0.5) / ((double)tried + 10), streak->misses) < 1e-6;
}

#endif
