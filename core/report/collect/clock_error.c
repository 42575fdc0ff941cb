/* How far a sensor's clock was off at its worst.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/clock_error.h"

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
clock_error_t clock_error_of(const clock_extremes_t *clock, bool is_redundant_network)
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

void note_clock_extremes(clock_extremes_t *clock, uint32_t epoch, clock_sample_t sample,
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
