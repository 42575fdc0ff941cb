/* Computes percentiles, and keeps an evenly spread sample of a series of any length.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/samples.h"

#include "core/wire/nanoseconds.h"

#include <string.h>

static int64_t percentile(const GArray *sorted, uint64_t percent)
{
    return g_array_index(sorted, int64_t, (sorted->len * percent + 99) / 100 - 1);
}

void sort_values(GArray *values)
{
    g_array_sort(values, compare_times);
}

spread_t spread_of(GArray *values)
{
    if (!values || !values->len)
        return (spread_t){0};
    sort_values(values);
    return (spread_t){values->len,
                      g_array_index(values, int64_t, 0),
                      percentile(values, 5),
                      percentile(values, 50),
                      percentile(values, 95),
                      percentile(values, 99),
                      percentile(values, 100)};
}

spread_t take_spread(GArray *values)
{
    spread_t spread = spread_of(values);
    if (values)
        g_array_unref(values);
    return spread;
}

GArray *new_values(void)
{
    return g_array_new(false, false, sizeof(int64_t));
}

void offer_sample(sample_series_t *samples, const void *sample, unsigned size)
{
    bool is_kept = is_next_kept(samples);
    samples->offered++;
    if (!is_kept)
        return;
    if (!samples->kept)
        samples->kept = g_array_new(false, false, size);
    if (samples->kept->len == MOST_SAMPLES) {
        for (size_t i = 1; i < MOST_SAMPLES / 2; i++)
            memcpy(samples->kept->data + i * size, samples->kept->data + 2 * i * size, size);
        g_array_set_size(samples->kept, MOST_SAMPLES / 2);
        samples->halvings++;
    }
    g_array_append_vals(samples->kept, sample, 1);
}

void clear_samples(sample_series_t *samples)
{
    if (samples->kept)
        g_array_unref(samples->kept);
    *samples = (sample_series_t){0};
}
