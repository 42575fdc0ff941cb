/* Compares one sensor's clock with the capture's. The offset and the drift are medians, because a single time
 * can be wrong by any amount.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/clock_series.h"

#include "core/dialogue/responses.h"

/* I007/140 counts in steps of 8 ms, which hides the drift between two samples that are closer than this. */
#define SHORTEST_PAIR_NS (60 * NS_PER_S)
#define FEWEST_PAIRS 10
/* A drift is listed as a problem if it adds up to more than this over the capture. */
#define DRIFT_TOLERANCE_NS (100 * NS_PER_MS)
#define JUMP_NS (500 * NS_PER_MS)

void add_to_clock_series(clock_series_t *series, uint32_t epoch, const arrival_t *arrival,
                         const recognition_t *recognition, const response_t *response,
                         const request_t *request)
{
    step_t step = step_of(arrival->record->type);
    clock_sample_t sample;
    if (!sample_clock(arrival, recognition, &sample))
        return;
    offer_sample(step == STEP_REPORT ? &series->reports : &series->replies, &sample, sizeof sample);
    note_clock_extremes(&series->extremes, epoch, sample, recognition, step, response, request);
}

void clear_clock_series(clock_series_t *series)
{
    clear_samples(&series->replies);
    clear_samples(&series->reports);
}

static clock_sample_t sample_at(const sample_series_t *samples, unsigned index)
{
    return g_array_index(samples->kept, clock_sample_t, index);
}

/* Returns how far the offsets lie above a line through `anchor`, or below it if `sign` is -1. */
static spread_t residuals(const sample_series_t *samples, clock_sample_t anchor, double slope, int sign)
{
    GArray *values = new_values();
    for (unsigned i = 0; i < kept_count(samples); i++) {
        clock_sample_t sample = sample_at(samples, i);
        int64_t expected_ns = anchor.offset_ns + (int64_t)(slope * (double)(sample.time_ns - anchor.time_ns));
        add_value_to(values, sign * within_half_a_day(sample.offset_ns - expected_ns));
    }
    return take_spread(values);
}

/* Returns the time between the samples of a pair. A pair is two samples that are half the series apart. */
static int64_t pair_length(const sample_series_t *samples, unsigned early)
{
    return sample_at(samples, early + kept_count(samples) / 2).time_ns - sample_at(samples, early).time_ns;
}

/* Returns the length that at least FEWEST_PAIRS pairs reach, or 0. Where traffic comes in bursts, most pairs
 * may be short. */
static int64_t long_pair_length(const sample_series_t *samples)
{
    GArray *lengths = new_values();
    for (unsigned i = 0; i < kept_count(samples) / 2; i++)
        add_value_to(lengths, pair_length(samples, i));
    sort_values(lengths);
    int64_t length_ns =
        lengths->len < FEWEST_PAIRS ? 0 : g_array_index(lengths, int64_t, lengths->len - FEWEST_PAIRS);
    g_array_unref(lengths);
    return length_ns;
}

/* Returns the median drift of the pairs that are at least `shortest_ns` long. */
static double slope_of(const sample_series_t *samples, int64_t shortest_ns)
{
    const double unit = 1e12;
    unsigned half = kept_count(samples) / 2;
    GArray *slopes = new_values();
    for (unsigned i = 0; i < half; i++) {
        int64_t gain_ns =
            within_half_a_day(sample_at(samples, i + half).offset_ns - sample_at(samples, i).offset_ns);
        int64_t length_ns = pair_length(samples, i);
        if (length_ns >= shortest_ns)
            add_value_to(slopes, (int64_t)(CLAMP((double)gain_ns / (double)length_ns, -2, 2) * unit));
    }
    return (double)take_spread(slopes).p50 / unit;
}

static int64_t width_of(spread_t spread)
{
    return spread.p95 - spread.p5;
}

/* Returns whether I007/140 stays the same while the capture's clock goes on. */
static bool is_stopped(const sample_series_t *samples)
{
    GArray *times = new_values();
    for (unsigned i = 0; i < kept_count(samples); i++)
        add_value_to(times, sample_at(samples, i).time_ns);
    return width_of(take_spread(times)) >= 2 * NS_PER_S && kept_count(samples) >= 3 &&
           width_of(residuals(samples, sample_at(samples, 0), -1, 1)) < NS_PER_MS;
}

clock_stats_t measure_clock(const clock_series_t *series, bool is_redundant_network)
{
    clock_stats_t fit = {.is_from_reports = !kept_count(&series->replies),
                         .error = clock_error_of(&series->extremes, is_redundant_network)};
    const sample_series_t *samples = fit.is_from_reports ? &series->reports : &series->replies;
    if (!kept_count(samples))
        return fit;
    clock_sample_t anchor = sample_at(samples, kept_count(samples) / 2);
    fit.is_stopped = is_stopped(samples);
    if (fit.is_stopped)
        return fit;

    spread_t offsets = residuals(samples, anchor, 0, 1);
    fit.has_offset = true;
    fit.offset_ns = within_half_a_day(anchor.offset_ns + (fit.is_from_reports ? offsets.p95 : offsets.p50));
    fit.lowest_ns = fit.highest_ns = fit.offset_ns;
    if (fit.is_from_reports)
        return fit;
    fit.lowest_ns += offsets.p5 - offsets.p50;
    fit.highest_ns += offsets.p95 - offsets.p50;

    int64_t pair_ns = long_pair_length(samples);
    bool is_long = pair_ns >= SHORTEST_PAIR_NS;
    fit.drift = is_long ? slope_of(samples, MAX(pair_ns / 2, SHORTEST_PAIR_NS)) : 0;
    spread_t scatter = residuals(samples, anchor, fit.drift, 1);
    fit.jumps = width_of(scatter) > JUMP_NS;
    fit.drifts = ABS(fit.drift) * 2 * (double)pair_ns > DRIFT_TOLERANCE_NS;
    /* A small step gives a slope too, but then the line fits no better than a level one. */
    fit.has_drift = is_long && !fit.jumps && (!fit.drifts || width_of(scatter) < width_of(offsets) / 2);
    fit.drifts &= fit.has_drift;
    anchor.offset_ns += scatter.p50;
    if (!fit.jumps)
        fit.report_age = residuals(&series->reports, anchor, fit.drift, -1);
    return fit;
}
