/* Times are kept in nanoseconds.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NANOSECONDS_H
#define ASTERIX007_NANOSECONDS_H

#include <stdint.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS (1000 * NS_PER_US)
#define NS_PER_S (1000 * NS_PER_MS)
#define NS_PER_HOUR (3600 * NS_PER_S)
#define NS_PER_DAY (24 * NS_PER_HOUR)

#define JULIAN_DAY_OF_1970 719163 /* as GDate counts */

static inline double in_seconds(int64_t ns)
{
    return (double)ns / (double)NS_PER_S;
}

/* For sorting an array of int64_t. */
static inline int compare_times(const void *first, const void *second)
{
    int64_t one = *(const int64_t *)first;
    int64_t other = *(const int64_t *)second;
    return (one > other) - (one < other);
}

/* The difference between two times of day, the shorter way round the clock. */
static inline int64_t within_half_a_day(int64_t ns)
{
    return (ns % NS_PER_DAY + NS_PER_DAY + NS_PER_DAY / 2) % NS_PER_DAY - NS_PER_DAY / 2;
}

/* Follows a typical time in steps, so that one wild sample moves it little. */
static inline int64_t drift_towards(int64_t typical_ns, int64_t sample_ns)
{
    const int64_t longest_step = 50 * NS_PER_MS;
    int64_t step = (sample_ns - typical_ns) / 4;
    return typical_ns + (step > longest_step ? longest_step : step < -longest_step ? -longest_step : step);
}

#endif
