/* Constants and helpers for times. All times are kept as int64_t, in nanoseconds.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NANOSECONDS_H
#define ASTERIX007_NANOSECONDS_H

#include <stdint.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS (1000 * NS_PER_US)
#define NS_PER_S (1000 * NS_PER_MS)
#define NS_PER_HOUR (3600 * NS_PER_S)
#define NS_PER_DAY (24 * NS_PER_HOUR)

#define JULIAN_DAY_OF_1970 719163 /* This is 1 January 1970 as GDate counts days. */

static inline double in_seconds(int64_t ns)
{
    return (double)ns / (double)NS_PER_S;
}

/* Compares two int64_t, for qsort() and the like. */
static inline int compare_times(const void *first, const void *second)
{
    int64_t one = *(const int64_t *)first;
    int64_t other = *(const int64_t *)second;
    return (one > other) - (one < other);
}

/* Brings a difference between two times of day into the range from -12 to +12 hours. */
static inline int64_t within_half_a_day(int64_t ns)
{
    return (ns % NS_PER_DAY + NS_PER_DAY + NS_PER_DAY / 2) % NS_PER_DAY - NS_PER_DAY / 2;
}

/* Returns a running estimate after one more sample. The estimate moves by a quarter of the difference, and by
 * at most 50 ms, so that one outlier changes it little. */
static inline int64_t drift_towards(int64_t typical_ns, int64_t sample_ns)
{
    const int64_t longest_step = 50 * NS_PER_MS;
    int64_t step = (sample_ns - typical_ns) / 4;
    return typical_ns + (step > longest_step ? longest_step : step < -longest_step ? -longest_step : step);
}

#endif
