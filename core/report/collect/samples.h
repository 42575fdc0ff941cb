/* Computes percentiles, and keeps an evenly spread sample of a series of any length. When a sample is full,
 * every second entry is dropped, and from then on new entries are kept half as often.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SAMPLES_H
#define ASTERIX007_SAMPLES_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Holds percentiles by the nearest-rank method. If `count` is 0, the other members mean nothing. */
typedef struct {
    size_t count;
    int64_t min, p5, p50, p95, p99, max;
} spread_t;

/* In all these functions, the array holds int64_t. */
void sort_values(GArray *values);

/* Sorts the values, and returns their percentiles. `values` may be NULL. */
spread_t spread_of(GArray *values);

/* Does the same as spread_of(), and then frees the values. */
spread_t take_spread(GArray *values);

GArray *new_values(void);

static inline void add_value_to(GArray *values, int64_t value)
{
    g_array_append_val(values, value);
}

/* Returns whether item number `nth` is chosen when `most` of `count` items are chosen at even intervals. */
static inline bool is_evenly_chosen(uint64_t nth, uint64_t count, uint64_t most)
{
    return count <= most || nth * most / count != (nth + 1) * most / count;
}

/* Holds at most MOST_SAMPLES samples of a series. A new series is all zeros. */
typedef struct {
    GArray *kept;      /* The samples that are kept; NULL until the first one comes. */
    uint64_t offered;  /* The number of samples so far, kept or not. */
    unsigned halvings; /* How often every second sample has been dropped. */
} sample_series_t;

#define MOST_SAMPLES 4096

static inline bool is_next_kept(const sample_series_t *samples)
{
    return !(samples->offered & ((UINT64_C(1) << samples->halvings) - 1));
}

void offer_sample(sample_series_t *samples, const void *sample, unsigned size);
void clear_samples(sample_series_t *samples);

static inline unsigned kept_count(const sample_series_t *samples)
{
    return samples->kept ? samples->kept->len : 0;
}

#endif
