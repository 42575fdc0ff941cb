/* Measures --max-outage.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/outage_limit.h"

#include "core/format/format.h"
#include "core/format/value_words.h"
#include "core/watch/event_text.h"

#include <math.h>

static text_t lan_name(const lan_t *lan)
{
    text_t name;
    text_start(&name);
    add_lan(&name, lan);
    return name;
}

/* Advises the user to send two requests within the limit, which leaves room for a slow reply. */
static char *advise_more_requests(const measuring_t *measuring, const char *doubt)
{
    if (measuring->limit <= 0)
        return WORDS("%s; no capture can show that there was no pause at all, so give a limit above 0",
                     doubt);
    return WORDS("%s; send each sensor a request at least every %s", doubt,
                 duration((int64_t)(measuring->limit / 2 * NS_PER_S)).chars);
}

/* More requests do not help if the client asked often enough, and its requests stopped reaching the capture
 * point. */
static char *doubt_of_silence(const measuring_t *measuring, uint16_t station, const char *doubt)
{
    int64_t usual_ns = watch_usual_pauses(measuring->stats->collector->watch, station).cat007_ns;
    if (!usual_ns || in_seconds(usual_ns) > measuring->limit / 2)
        return advise_more_requests(measuring, doubt);
    return WORDS("%s; its usual pause is only %s, so check the cables and the client's log for that time. "
                 "Capture its CAT034 too, which can prove an outage",
                 doubt, duration(usual_ns).chars);
}

/* Returns a time as --from and --to take it, without a space. */
static text_t option_time(const collector_t *collector, int64_t time_ns)
{
    text_t time = moment(collector, time_ns);
    g_strdelimit(time.chars, " ", 'T');
    return time;
}

/* Returns advice if capture loss may have made the pause look longer, or else NULL. */
static char *doubt_of_loss_in(const link_stats_t *stats, period_t pause)
{
    unsigned kinds = loss_kinds_in(&stats->collector->capture_losses, pause.start_ns + 1, pause.end_ns - 1);
    if (kinds & LOSS_BIT(FILE_GAP))
        return g_strdup("no file covers that time; add the file for that time if there is one, or choose a "
                        "part with --from and --to");
    return doubt_of_capture_loss(stats, kinds & ~LOSS_BIT(DROPS));
}

/* Returns the seconds for which the outage is certain. Each record that the capture lost may have shown the
 * link alive, and would then cut the outage in two. */
static double certain_length(const capture_losses_t *capture_losses, const incident_t *outage)
{
    unsigned kinds = loss_kinds_in(capture_losses, outage->first_missed_ns, outage->last_missed_ns);
    double lost = hidden_records(capture_losses, kinds & LOST_PACKETS) +
                  (kinds & LOSS_BIT(DAMAGE) ? capture_losses->requests[LOSS_DAMAGE] : 0);
    if (outage->kind == INCIDENT_NO_TRAFFIC && (outage->may_be_clock_step || kinds & LOSS_BIT(SNAP_LENGTH)))
        return 0;
    return in_seconds(MAX(MIN(outage->last_missed_ns, outage->seen_until_ns) - outage->first_missed_ns, 0)) /
           (lost + 1);
}

static char *doubt_of_incident(const measuring_t *measuring, const incident_t *outage)
{
    const link_stats_t *stats = measuring->stats;
    char *doubt = doubt_of_loss_in(stats, (period_t){outage->start_ns, outage->end_ns});
    if (!doubt && is_certain(outage))
        doubt = doubt_of_capture_loss(stats, loss_kinds_in(&stats->collector->capture_losses,
                                                           outage->first_missed_ns, outage->last_missed_ns));
    if (doubt)
        return doubt;
    if (outage->may_be_clock_step)
        return g_strdup("the capture's clock may have jumped ahead instead; capture with a steady clock");
    if (outage->is_start_unseen)
        return g_strdup(
            "the outage may have begun before the capture; start the capture while the link works");
    if (outage->is_open)
        return WORDS("the capture does not show the end of the outage; capture for longer, or give --to %s "
                     "if the link was "
                     "stopped on purpose",
                     option_time(stats->collector, outage->start_ns).chars);
    if (outage->lan)
        return advise_more_requests(measuring,
                                    "there is too little traffic to show when the outage began and ended");
    if (outage->requests && !is_certain(outage) &&
        collector_state(stats->collector)->rules.ack_timeout_ns > DEFAULT_ACK_TIMEOUT_S * NS_PER_S)
        return g_strdup("asterix007.ack_timeout is raised, so its unanswered requests may not have timed "
                        "out; use the default");
    return doubt_of_silence(measuring, outage->sensor,
                            is_certain(outage) || outage->requests
                                ? "the capture does not prove that all of that time was an outage"
                                : "nothing shows whether the link was down or idle");
}

/* An outage that reaches an end of the capture may have lasted for any time. */
static void measure_incident(const measuring_t *measuring, const incident_t *outage)
{
    const collector_t *collector = measuring->stats->collector;
    double lower = is_certain(outage) ? certain_length(&collector->capture_losses, outage) : 0;
    double seen = in_seconds(outage->end_ns - outage->start_ns);
    double upper = outage->is_open || outage->is_start_unseen ? INFINITY : seen;
    if (MAX(lower, upper) <= measuring->limit)
        return;
    GString *measured = g_string_new(incident_subject(outage).chars);
    const char *state = outage->lan ? "down" : "silent";
    if (lower <= 0)
        g_string_append_printf(measured, " %s for %s s", outage->lan ? "delivered nothing" : "sent no CAT007",
                               fixed(seen, 1).chars);
    else if (isinf(upper) || lower > upper)
        g_string_append_printf(measured, " was %s for at least %s s", state, fixed(lower, 1).chars);
    else
        g_string_append_printf(measured, " was %s for %s s to %s s", state, fixed(lower, 1).chars,
                               fixed(upper, 1).chars);
    g_string_append_printf(measured, ", from %s", moment(collector, outage->start_ns).chars);
    add_measurement(measuring, lower, upper, g_string_free(measured, false),
                    doubt_of_incident(measuring, outage));
}

static char *doubt_of_pause(const measuring_t *measuring, const sensor_pauses_t *sensor)
{
    const collector_t *collector = measuring->stats->collector;
    char *doubt = doubt_of_loss_in(measuring->stats, sensor->longest);
    const char *flaws = "it is longer than two minutes, a request is waiting for a reply, or CAT034 stops";
    if (doubt)
        return doubt;
    if (sensor->place != PAUSE_BETWEEN_RECORDS && !sensor->are_requests_known)
        return g_strdup("its requests are missing, so this pause may be an outage or just the start or end "
                        "of the test; capture both directions");
    if (sensor->place == PAUSE_AT_START)
        return WORDS("this pause does not look like the start of a test (%s); give --from %s if the link was "
                     "started then",
                     flaws, option_time(collector, sensor->first_ns).chars);
    if (sensor->place == PAUSE_AT_END)
        return WORDS("this pause does not look like the end of a test (%s); give --to %s if the link was "
                     "stopped on purpose",
                     flaws, option_time(collector, sensor->last_ns).chars);
    return doubt_of_silence(measuring, sensor->station, "nothing shows whether the link was down or idle");
}

/* Returns whether the sensor sent records for too short a time to judge the limit. In that case, the pauses
 * before and after that time must not be left out. */
static bool covers_too_little(const measuring_t *measuring, const sensor_pauses_t *sensor)
{
    const period_t selected = measuring->stats->collector->pauses->selected;
    double left_out =
        in_seconds(MAX(sensor->first_ns - selected.start_ns, selected.end_ns - sensor->last_ns));
    return in_seconds(length_of_period(sensor->covered)) <= measuring->limit &&
           (left_out > measuring->limit || !sensor->are_requests_known ||
            sensor->first_ns == sensor->last_ns);
}

/* Holds the longest pauses. If they are within the limit, the verdict sums them up in one line. */
typedef struct {
    const sensor_pauses_t *sensor; /* The sensor with the longest pause. */
    period_t covered;              /* The time that is covered for all sensors. */
    period_t on_lan;               /* The longest pause on a LAN. */
    const lan_t *lan;
    bool has_unnamed_lans;
} longest_pauses_t;

static void measure_sensor_pauses(const measuring_t *measuring, const sensor_pauses_t *sensor,
                                  longest_pauses_t *longest)
{
    const link_stats_t *stats = measuring->stats;
    const text_t name = station_name(sensor->station);
    if (!sensor->is_heard) {
        add_unknown(
            measuring,
            WORDS(
                "%s sent no CAT007 in that time; capture its replies, or choose other sensors with --sensor",
                name.chars));
        return;
    }
    if (covers_too_little(measuring, sensor))
        add_unknown(
            measuring,
            WORDS("%s sent records for only %s s, which is less than the limit; send requests for longer",
                  name.chars, fixed_seconds(sensor->last_ns - sensor->first_ns, 1).chars));
    longest->has_unnamed_lans |= is_seen_twice(sensor);
    if (is_seen_twice(sensor) && in_seconds(length_of_period(sensor->same_path.longest)) > measuring->limit)
        add_unknown(measuring,
                    WORDS("LAN outages were not measured: %s's records usually came twice, but for %s s from "
                          "%s they came only once. A LAN or a capture point may have missed them; judge each "
                          "LAN, or each end of the link, in a separate capture",
                          name.chars, fixed_seconds(length_of_period(sensor->same_path.longest), 1).chars,
                          moment(stats->collector, sensor->same_path.longest.start_ns).chars));
    double length = in_seconds(length_of_period(sensor->longest));
    if (length > measuring->limit)
        add_measurement(measuring, 0, length,
                        WORDS("%s sent no CAT007 for %s s, from %s", name.chars, fixed(length, 1).chars,
                              moment(stats->collector, sensor->longest.start_ns).chars),
                        doubt_of_pause(measuring, sensor));
    if (!longest->sensor || length_of_period(sensor->longest) > length_of_period(longest->sensor->longest))
        longest->sensor = sensor;
    longest->covered = (period_t){MAX(longest->covered.start_ns, sensor->covered.start_ns),
                                  MIN(longest->covered.end_ns, sensor->covered.end_ns)};
}

static void measure_lan_pause(const measuring_t *measuring, const lan_t *lan, period_t pause,
                              const char *own_doubt, longest_pauses_t *longest)
{
    double length = in_seconds(length_of_period(pause));
    if (length_of_period(pause) > length_of_period(longest->on_lan)) {
        longest->on_lan = pause;
        longest->lan = lan;
    }
    if (length <= measuring->limit)
        return;
    char *doubt = doubt_of_loss_in(measuring->stats, pause);
    if (!doubt)
        doubt = own_doubt ? g_strdup(own_doubt)
                          : advise_more_requests(
                                measuring, "too few records were sent to show how long the LAN was down");
    add_measurement(measuring, 0, length,
                    WORDS("%s missed records in a pause of %s s, from %s", lan_name(lan).chars,
                          fixed(length, 1).chars, moment(measuring->stats->collector, pause.start_ns).chars),
                    doubt);
}

static void measure_lan_pauses(const measuring_t *measuring, longest_pauses_t *longest)
{
    const link_stats_t *stats = measuring->stats;
    const collector_t *collector = stats->collector;
    bool *is_lan_counted = counted_lans(collector->path_losses);
    for (unsigned i = 0; i < collector->pauses->lan_pauses->len; i++) {
        const lan_pause_t *pause = collector->pauses->lan_pauses->pdata[i];
        if (is_lan_counted[pause->cable->number])
            measure_lan_pause(measuring, pause->cable, pause->longest, NULL, longest);
    }
    g_free(is_lan_counted);
    if (!stats->network.lans->len &&
        collector_state(collector)->rules.copy_window_ns < DEFAULT_COPY_WINDOW_S * NS_PER_S)
        add_unknown(measuring, g_strdup("no second LAN was recognised, perhaps because "
                                        "asterix007.copy_window is too short; use the default"));
    /* The watch learns of a path only when that path delivers its first record. */
    for (unsigned i = 0; i < stats->network.paths->len; i++) {
        const path_stats_t *path = path_stats(stats, i);
        if (path->lacks_lan)
            add_unknown(measuring, doubt_of_lacking_lan(path));
        if (path->is_measured && path->loss.missing_before)
            measure_lan_pause(
                measuring, path->path->sender_cable ? path->path->sender_cable : path->path->lan,
                selected_part(&collector->options.selection, path->before_first),
                "the LAN may have been down, or not yet captured; choose a later start with --from", longest);
    }
}

static char *describe_longest_pauses(const link_stats_t *stats, const longest_pauses_t *longest)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, "the longest pause was %s s (%s)",
                    fixed_seconds(length_of_period(longest->sensor->longest), 1).chars,
                    station_name(longest->sensor->station).chars);
    if (longest->lan)
        g_string_append_printf(text, ", and on a LAN %s s (%s)",
                               fixed_seconds(length_of_period(longest->on_lan), 1).chars,
                               lan_name(longest->lan).chars);
    else if (longest->has_unnamed_lans)
        g_string_append(text, ", and LAN outages were not measured");
    else if (!stats->network.lans->len)
        g_string_append(text, ", with no second LAN seen");
    if (length_of_period(longest->covered) >= 0)
        g_string_append_printf(text, "; this covers %s to %s",
                               moment(stats->collector, longest->covered.start_ns).chars,
                               moment(stats->collector, longest->covered.end_ns).chars);
    else
        g_string_append(text, "; see each sensor's longest pause for the time that this covers");
    return g_string_free(text, false);
}

void measure_outages(const measuring_t *measuring)
{
    const link_stats_t *stats = measuring->stats;
    const collector_t *collector = stats->collector;
    longest_pauses_t longest = {.covered = {0, INT64_MAX}};
    for (unsigned i = 0; i < stats->incidents->len; i++) {
        if (is_outage(incident_at(stats, i)))
            measure_incident(measuring, incident_at(stats, i));
    }
    if (collector->has_station_times) {
        add_unknown(measuring, g_strdup(NO_CAPTURE_TIMES));
        return;
    }
    /* Nothing shows how much time passed while the capture's clock was set back. */
    if (collector->capture_losses.selected_kinds & LOSS_BIT(CLOCK_SET_BACK))
        add_unknown(measuring, advice_against(LOSS_CLOCK_SET_BACK));
    if (collector->has_unplaced_file &&
        !(collector->options.selection.from.kind && collector->options.selection.to.kind))
        add_unknown(measuring,
                    g_strdup("a file has no packets, so the link may have been down while that file was "
                             "captured; leave the file out if it is not part of the test"));
    if (lacks_parallel_file(stats))
        add_unknown(measuring, advice_against(LOSS_PARALLEL_FILE));
    for (unsigned i = 0; i < collector->pauses->sensors->len; i++)
        measure_sensor_pauses(measuring, collector->pauses->sensors->pdata[i], &longest);
    measure_lan_pauses(measuring, &longest);
    if (longest.sensor && !measuring->measurements->len)
        add_measurement(
            measuring, 0,
            in_seconds(MAX(length_of_period(longest.sensor->longest), length_of_period(longest.on_lan))),
            describe_longest_pauses(stats, &longest), NULL);
}
