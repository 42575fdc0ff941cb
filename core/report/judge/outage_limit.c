/* Measures --max-outage.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/outage_limit.h"

#include "core/format/format.h"

#include <math.h>

static void measure_outage(const measuring_t *measuring, const incident_t *incident)
{
    if (!incident->is_announced) {
        int64_t streak_ns = told_end_of(incident, incident->end_ns) - told_start_of(incident);
        add_measurement(
            measuring, 0, in_seconds(streak_ns), NULL,
            WORDS("%s missed all for %s s from %s, but too few to tell an outage from chance; send "
                  "requests more often",
                  incident_subject(incident).chars, fixed_seconds(streak_ns, 1).chars,
                  time_of_day(told_start_of(incident)).chars));
        return;
    }
    bool is_open = incident->end_ns == NEVER_NS || incident->is_start_unseen || incident->spans_step_back;
    int64_t missed_ns =
        MAX(MIN(incident->last_missed_ns, incident->seen_until_ns) - incident->first_missed_ns, 0);
    int64_t longest_ns = is_open ? 0 : incident->end_ns - incident->start_ns;
    GString *measured = g_string_new(NULL);
    g_string_printf(measured, "%s was %s for %s%s s", incident_subject(incident).chars,
                    incident->kind == INCIDENT_LAN_DOWN ? "down" : "silent", is_open ? "at least " : "",
                    fixed_seconds(missed_ns, 1).chars);
    if (!is_open)
        g_string_append_printf(measured, " to %s s", fixed_seconds(longest_ns, 1).chars);
    g_string_append_printf(measured, ", from %s", time_of_day(told_start_of(incident)).chars);
    /* Each packet that the capture lost may have been a sign of life. */
    const capture_losses_t *capture_losses = &measuring->stats->collector->capture_losses;
    unsigned loss_kinds = loss_kinds_in(capture_losses, incident->first_missed_ns, incident->last_missed_ns);
    double lost = hidden_records(capture_losses, loss_kinds & (LOSS_BIT(DROPS) | LOSS_BIT(TCP_HOLE))) +
                  (loss_kinds & LOSS_BIT(DAMAGE) ? capture_losses->requests[LOSS_DAMAGE] : 0);
    char *doubt =
        incident->loss_kinds & LOSS_BIT(FILE_GAP)
            ? g_strdup(advice_against(LOSS_FILE_GAP))
            : doubt_of_capture_loss(measuring->stats, incident->loss_kinds | (lost ? loss_kinds : 0));
    if (!doubt)
        doubt = g_strdup(is_open ? "the capture does not hold both its ends; capture for longer"
                                 : "only traffic shows when it began and ended; send requests more often");
    add_measurement(measuring, in_seconds(missed_ns) / (lost + 1),
                    is_open ? INFINITY : in_seconds(longest_ns), g_string_free(measured, false), doubt);
}

void measure_outages(const measuring_t *measuring)
{
    const link_stats_t *stats = measuring->stats;
    for (unsigned i = 0; i < stats->outages->len; i++)
        measure_outage(measuring, &g_array_index(stats->outages, incident_t, i));
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        const sensor_stats_t *sensor = sensor_stats(stats, i);
        if (sensor->lacks_requests || (sensor->counts->untracked_requests && !sensor->all.requests))
            add_unknown(measuring, doubt_of_requests(sensor));
    }
    if (lacks_parallel_file(stats))
        add_unknown(measuring, g_strdup(advice_against(LOSS_PARALLEL_FILE)));
    if (stats->collector->has_station_times)
        add_unknown(measuring, g_strdup(BORROWED_TIMES));
    if (stats->tries.decided)
        add_measurement(measuring, 0, 0, g_strdup("no outage"), NULL);
}
