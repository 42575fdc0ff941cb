/* Tells an outage from random loss. A streak is a series of misses in a row: requests without an answer, or
 * records that a LAN did not deliver. It counts as an outage if it lasts long enough, and if the usual loss
 * rate is very unlikely to cause so many misses in a row.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STREAK_H
#define ASTERIX007_STREAK_H

#include "core/wire/nanoseconds.h"

#include <math.h>
#include <stdbool.h>

#define FEWEST_MISSES 3                   /* An outage needs at least this many misses in a row. */
#define SHORTEST_STREAK_NS (3 * NS_PER_S) /* The misses of an outage span at least this much time. */

/* The misses since the last success. Records in one packet are lost together, so they count as one miss. */
typedef struct {
    uint32_t misses, last_frame; /* The count of misses, and the frame of the latest. */
    int64_t first_ns, last_ns;   /* The times of the first and the latest miss. */
} streak_t;

static inline void add_miss(streak_t *streak, uint32_t frame, int64_t time_ns)
{
    if (!streak->misses || time_ns < streak->first_ns)
        streak->first_ns = time_ns;
    streak->misses += !streak->misses || frame != streak->last_frame;
    streak->last_frame = frame;
    streak->last_ns = time_ns;
}

/* Returns whether the streak lasts long enough for an outage, after allowing for a usual delay of
 * `delay_ns`. */
static inline bool is_long(const streak_t *streak, int64_t delay_ns)
{
    return streak->misses > 1 && streak->last_ns - streak->first_ns >= SHORTEST_STREAK_NS + delay_ns;
}

/* Returns whether a loss rate of `lost` in `tried` would cause the streak less than once in a million times.
 * With few tries, the rate is assumed to be near 5%. */
static inline bool is_beyond_chance(const streak_t *streak, uint64_t lost, uint64_t tried)
{
    return streak->misses >= FEWEST_MISSES &&
           pow(((double)lost + 0.5) / ((double)tried + 10), streak->misses) < 1e-6;
}

#endif
