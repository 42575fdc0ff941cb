/* Percentiles, and an even choice from a series of any length.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SAMPLES_H
#define ASTERIX007_SAMPLES_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* By the nearest rank. With a count of 0 there are no figures. */
typedef struct {
    size_t count;
    int64_t min, p5, p50, p95, p99, max;
} spread_t;

/* The values are int64_t. */
void sort_values(GArray *values);

/* Sorts them too. */
spread_t spread_of(GArray *values);

/* The same, and frees them. They may be NULL, in both. */
spread_t take_spread(GArray *values);

GArray *new_values(void);

static inline void add_value_to(GArray *values, int64_t value)
{
    g_array_append_val(values, value);
}

/* Whether the nth of `count` is among `most` that are spread evenly. */
static inline bool is_evenly_chosen(uint64_t nth, uint64_t count, uint64_t most)
{
    return count <= most || nth * most / count != (nth + 1) * most / count;
}

/* Every sample at first; whenever it is full, every second one. It begins as zeros. */
typedef struct {
    GArray *kept; /* NULL while there is none */
    uint64_t offered;
    unsigned halvings;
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
