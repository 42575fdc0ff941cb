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

#define TICK_NS (NS_PER_S / 128) /* I007/140 is rounded down to a multiple of this. */
#define FIRST_SECONDS_NS (5 * NS_PER_S)

/* Updates the bounds of the lateness from the latest seconds. A network delays a packet only for a moment, so
 * one late second proves nothing. But if the sensor sent nothing for a long time around that second, its
 * clock may have been behind for all that time. */
static void update_lateness_bounds(lateness_t *lateness)
{
    size_t count = (size_t)MIN(lateness->seconds, SECONDS_TO_PROVE);
    const clock_sample_t *oldest = lateness->freshest + SECONDS_TO_PROVE - count;
    int64_t least_ns = INT64_MAX;
    int64_t most_ns = 0;
    for (const clock_sample_t *sample = oldest; sample < oldest + count; sample++) {
        least_ns = MIN(least_ns, -sample->offset_ns - TICK_NS);
        most_ns = MAX(most_ns, -sample->offset_ns - TICK_NS);
    }
    bool is_first = !lateness->is_lag_known && oldest->time_ns - lateness->first_ns < FIRST_SECONDS_NS &&
                    count == SECONDS_TO_PROVE;
    int64_t *proved_ns = is_first ? &lateness->behind_at_first_ns : &lateness->behind.proved_ns;
    *proved_ns = MAX(*proved_ns, least_ns);
    if (oldest[count - 1].time_ns - oldest->time_ns > 2 * LONGEST_TURN_NS && !is_first)
        lateness->behind.possible_ns = MAX(lateness->behind.possible_ns, most_ns);
}

static void note_lateness(lateness_t *lateness, clock_sample_t sample, bool is_lag_known)
{
    clock_sample_t *newest = &lateness->freshest[SECONDS_TO_PROVE - 1];
    if (lateness->seconds && ABS(sample.time_ns - newest->time_ns) < NS_PER_S) {
        newest->offset_ns = MAX(newest->offset_ns, sample.offset_ns);
        return;
    }
    if (lateness->seconds >= SECONDS_TO_PROVE) {
        update_lateness_bounds(lateness);
        lateness->is_lag_known |= is_lag_known;
    }
    if (!lateness->seconds++) {
        lateness->first_ns = sample.time_ns;
        lateness->is_lag_known = is_lag_known;
    }
    memmove(lateness->freshest, lateness->freshest + 1, sizeof lateness->freshest - sizeof sample);
    *newest = sample;
}

static clock_error_t behind_by(lateness_t lateness, bool is_redundant_network)
{
    if (lateness.seconds)
        update_lateness_bounds(&lateness);
    if (!is_redundant_network || lateness.seconds == SECONDS_TO_PROVE)
        lateness.behind.proved_ns = MAX(lateness.behind.proved_ns, lateness.behind_at_first_ns);
    return (clock_error_t){lateness.behind.proved_ns,
                           MAX(lateness.behind.proved_ns, lateness.behind.possible_ns)};
}

/* Returns the clock's error since the capture's clock was last set back. A Target Report has the time of the
 * detection, so it is normal for it to be old. A time more than a second before the request raises the upper
 * bound, and a time more than an antenna turn before it proves an error. If there are no other replies, any
 * age of the reports may be an error of the clock. */
static clock_error_t error_in_epoch(const clock_extremes_t *clock, bool is_redundant_network)
{
    clock_error_t error = behind_by(clock->all_replies, is_redundant_network);
    int64_t delay_ns = clock->has_round_trip ? clock->fastest_round_trip_ns : LONGEST_DELAY_NS;
    error.proved_ns = behind_by(clock->replies_beyond_delay, is_redundant_network).proved_ns;
    error.possible_ns = MAX(error.possible_ns, clock->highest_offset_ns + delay_ns);
    for (step_t step = 0; step < STEP_COUNT; step++) {
        if (clock->replies[step].seconds >= SECONDS_TO_PROVE)
            error.possible_ns =
                MAX(error.possible_ns, behind_by(clock->replies[step], is_redundant_network).proved_ns);
    }
    int64_t beyond_ns = behind_by(clock->reports_beyond_requests, is_redundant_network).proved_ns;
    int64_t age_ns = behind_by(clock->reports, is_redundant_network).proved_ns;
    error.proved_ns = MAX(MAX(error.proved_ns, clock->highest_offset_ns),
                          beyond_ns > LONGEST_TURN_NS ? beyond_ns - LONGEST_TURN_NS : 0);
    error.possible_ns = MAX(MAX(error.possible_ns, error.proved_ns),
                            beyond_ns > NS_PER_S || !clock->all_replies.seconds ? age_ns : 0);
    return error;
}

/* Returns the clock's error over the whole capture. If the capture's own clock was set back, it is not known
 * whether that clock was right before the step or after it. */
static clock_error_t clock_error_of(const clock_extremes_t *clock, bool is_redundant_network)
{
    const clock_error_t latest = error_in_epoch(clock, is_redundant_network);
    if (!clock->has_earlier)
        return latest;
    int64_t possible_ns = MAX(latest.possible_ns, clock->earlier.possible_ns);
    /* The error is about the same on both sides where files were joined out of order. */
    bool is_alike = possible_ns - MIN(latest.possible_ns, clock->earlier.possible_ns) < NS_PER_S / 2;
    return (clock_error_t){MIN(latest.proved_ns, clock->earlier.proved_ns),
                           is_alike ? possible_ns : NS_PER_DAY / 2};
}

static void note_round_trip(clock_extremes_t *clock, const response_t *response, const request_t *request)
{
    if (!find_round_trip(response, request, &clock->latest_round_trip_ns))
        return;
    if (!clock->has_round_trip || clock->latest_round_trip_ns < clock->fastest_round_trip_ns)
        clock->fastest_round_trip_ns = clock->latest_round_trip_ns;
    clock->has_round_trip = true;
}

static clock_sample_t advanced(clock_sample_t sample, int64_t by_ns)
{
    return (clock_sample_t){sample.time_ns, sample.offset_ns + MAX(by_ns, 0)};
}

static void note_clock_extremes(clock_extremes_t *clock, uint32_t epoch, clock_sample_t sample,
                                const recognition_t *recognition, step_t step, const response_t *response,
                                const request_t *request)
{
    if (epoch != clock->epoch && (clock->all_replies.seconds || clock->reports.seconds))
        *clock = (clock_extremes_t){.has_earlier = true,
                                    .earlier = clock_error_of(clock, recognition->is_lag_known)};
    clock->epoch = epoch;
    note_round_trip(clock, response, request);
    int64_t offset_ns = sample.offset_ns - recognition->lag_ns;
    bool is_first = !clock->all_replies.seconds && !clock->reports.seconds;
    clock->highest_offset_ns = is_first ? offset_ns : MAX(clock->highest_offset_ns, offset_ns);
    note_lateness(step == STEP_REPORT ? &clock->reports : &clock->replies[step], sample,
                  recognition->is_lag_known);
    if (step == STEP_REPORT) {
        note_lateness(&clock->reports_beyond_requests,
                      advanced(sample, request ? sample.time_ns - asked_at(request) : LONGEST_TURN_NS),
                      recognition->is_lag_known);
        return;
    }
    note_lateness(&clock->all_replies, sample, recognition->is_lag_known);
    note_lateness(&clock->replies_beyond_delay,
                  advanced(sample, clock->has_round_trip ? clock->latest_round_trip_ns : LONGEST_DELAY_NS),
                  recognition->is_lag_known);
}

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
