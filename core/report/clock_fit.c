/* How a sensor's clock stands to the capture's. Medians throughout, as single times can be anything.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/clock_fit.h"

#define SHORTEST_SPAN_NS \
    (120 * NS_PER_S) /* I007/140 counts in 8 ms, which hides the drift of a shorter one */
#define FEWEST_FOR_DRIFT 20
#define JUMP_NS (500 * NS_PER_MS)

static clock_sample_t sample_at(const thinned_t *samples, unsigned place)
{
    return g_array_index(samples->kept, clock_sample_t, place);
}

/* How far the offsets lie above a line through `anchor`. */
static spread_t residuals(const thinned_t *samples, clock_sample_t anchor, double slope, int sign)
{
    GArray *values = new_values();
    for (unsigned i = 0; i < kept_count(samples); i++) {
        clock_sample_t sample = sample_at(samples, i);
        int64_t expected_ns = anchor.offset_ns + (int64_t)(slope * (double)(sample.time_ns - anchor.time_ns));
        add_value_to(values, sign * within_half_a_day(sample.offset_ns - expected_ns));
    }
    return take_spread(values);
}

/* The median of the slopes between samples that are half the series apart. */
static double slope_of(const thinned_t *samples)
{
    const double unit = 1e12;
    unsigned half = kept_count(samples) / 2;
    GArray *slopes = new_values();
    for (unsigned i = 0; i < half; i++) {
        clock_sample_t early = sample_at(samples, i);
        clock_sample_t late = sample_at(samples, i + half);
        double slope = (double)within_half_a_day(late.offset_ns - early.offset_ns) /
                       (double)MAX(late.time_ns - early.time_ns, NS_PER_MS);
        add_value_to(slopes, (int64_t)(CLAMP(slope, -2, 2) * unit));
    }
    return (double)take_spread(slopes).p50 / unit;
}

static bool is_stopped(const thinned_t *samples, int64_t span_ns)
{
    spread_t times = residuals(samples, sample_at(samples, 0), -1, 1);
    return span_ns >= 2 * NS_PER_S && kept_count(samples) >= 3 && times.p95 - times.p5 < NS_PER_MS;
}

clock_fit_t fit_clock(const sensor_tally_t *sensor)
{
    clock_fit_t fit = {.is_from_reports = !kept_count(&sensor->reply_clock)};
    const thinned_t *samples = fit.is_from_reports ? &sensor->report_clock : &sensor->reply_clock;
    if (!kept_count(samples))
        return fit;
    clock_sample_t anchor = sample_at(samples, kept_count(samples) / 2);
    fit.span_ns = sample_at(samples, kept_count(samples) - 1).time_ns - sample_at(samples, 0).time_ns;
    fit.is_stopped = is_stopped(samples, fit.span_ns);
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

    fit.has_drift = fit.span_ns >= SHORTEST_SPAN_NS && kept_count(samples) >= FEWEST_FOR_DRIFT;
    fit.drift = fit.has_drift ? slope_of(samples) : 0;
    spread_t scatter = residuals(samples, anchor, fit.drift, 1);
    fit.jumps = scatter.p95 - scatter.p5 > JUMP_NS;
    fit.has_drift &= !fit.jumps;
    anchor.offset_ns += scatter.p50;
    if (!fit.jumps)
        fit.report_age = residuals(&sensor->report_clock, anchor, fit.drift, -1);
    return fit;
}
