/* Measures --max-clock-offset.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/clock_limit.h"

#include "core/format/format.h"

#include <math.h>

static char *doubt_of_clock(const link_stats_t *stats, const sensor_stats_t *sensor)
{
    if (stats->collector->clock_epoch)
        return advice_against(LOSS_CLOCK_SET_BACK);
    const clock_extremes_t *extremes = &sensor->counts->clock.extremes;
    const clock_error_t *error = &sensor->clock.error;
    const text_t possible = fixed_seconds(error->possible_ns, 3);
    if (!extremes->has_round_trip)
        return g_strdup("the network's delay is not known, because no request was captured with its "
                        "Acknowledge; capture both directions");
    if (error->possible_ns - error->proved_ns <= 2 * extremes->fastest_round_trip_ns)
        return WORDS("it may be %s s off, because the network's delay may be as long as its time to "
                     "acknowledge (%s s); give a higher limit, or capture nearer to the sensor",
                     possible.chars, fixed_seconds(extremes->fastest_round_trip_ns, 3).chars);
    return WORDS("it may be %s s off, because %s are either old or from a slow clock; capture more of its "
                 "replies to requests",
                 possible.chars, sensor->clock.is_from_reports ? "its reports" : "some of its records");
}

/* Adds a measurement for each clock step, because a step that was soon undone leaves no other trace. If the
 * clock really jumped, it was off by at least half of the step on one side of it. */
static void measure_clock_steps(const measuring_t *measuring)
{
    for (unsigned i = 0; i < measuring->stats->incidents->len; i++) {
        const incident_t *incident = incident_at(measuring->stats, i);
        if (incident->step_ns)
            add_measurement(
                measuring, 0, in_seconds(ABS(incident->step_ns)) / 2, NULL,
                WORDS("%s's clock jumped at %s, or its packets were delayed; capture nearer to the sensor",
                      incident_party(incident).chars, time_of_day(incident->end_ns).chars));
    }
}

/* Describes the clock's error by the bound that decides the verdict. */
static char *describe_clock_error(const measuring_t *measuring, const sensor_stats_t *sensor)
{
    const clock_error_t *error = &sensor->clock.error;
    if (in_seconds(error->proved_ns) <= measuring->limit && in_seconds(error->possible_ns) > measuring->limit)
        return WORDS("%s's clock seems %s s %s", sensor->name,
                     fixed_seconds(ABS(sensor->clock.offset_ns), 3).chars,
                     sensor->clock.offset_ns > 0 ? "ahead" : "behind");
    bool holds = in_seconds(error->possible_ns) <= measuring->limit;
    return WORDS("%s's clock is at %s %s s off", sensor->name, holds ? "most" : "least",
                 fixed_seconds(holds ? error->possible_ns : error->proved_ns, 3).chars);
}

void measure_clocks(const measuring_t *measuring)
{
    measure_clock_steps(measuring);
    for (unsigned i = 0; i < measuring->stats->sensors->len; i++) {
        const sensor_stats_t *sensor = sensor_stats(measuring->stats, i);
        const clock_error_t *error = &sensor->clock.error;
        bool has_sent_records =
            sensor->counts->records > sensor->all.requests + sensor->counts->untracked_requests;
        bool may_lack_reports =
            measuring->stats->collector->capture_losses.selected_kinds & LOSS_BIT(SNAP_LENGTH) &&
            sensor->counts->clock.extremes.reports.seconds <=
                sensor->counts->clock.extremes.all_replies.seconds / 4;
        /* If the capture's clock was set back, it may have been wrong for all the time in which the sensor
         * sent records. */
        bool is_heard_on_one_side =
            measuring->stats->collector->clock_epoch && !sensor->counts->clock.extremes.has_earlier;
        bool is_hidden = may_lack_reports || lacks_parallel_file(measuring->stats);
        if (sensor->clock.is_stopped)
            add_measurement(measuring, INFINITY, INFINITY, WORDS("%s's clock is stopped", sensor->name),
                            NULL);
        else if (sensor->clock.has_offset)
            add_measurement(measuring, is_heard_on_one_side ? 0 : in_seconds(error->proved_ns),
                            is_hidden ? INFINITY : in_seconds(error->possible_ns),
                            describe_clock_error(measuring, sensor),
                            is_hidden ? doubt_of_capture_loss(measuring->stats,
                                                              LOSS_BIT(SNAP_LENGTH) | LOSS_BIT(PARALLEL_FILE))
                                      : doubt_of_clock(measuring->stats, sensor));
        else if (sensor->counts->station == UNKNOWN_STATION)
            continue;
        else if (has_sent_records)
            add_unknown(
                measuring,
                WORDS("%s sent no time (I007/140) that can be compared with a capture time", sensor->name));
        else if (sensor->counts->records > sensor->outcomes[OUTCOME_PENDING] - sensor->unseen ||
                 sensor->overdue_answers)
            add_unknown(measuring, WORDS("no record from %s was captured; capture while it answers requests",
                                         sensor->name));
    }
}
