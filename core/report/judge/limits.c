/* Measures the limits on failed requests, response times, clocks, LAN loss and malformed records. The limit
 * on outages is in outage_limit.c.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/limits.h"

#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/judge/outage_limit.h"

#include <math.h>

/* Measures the percentage of requests, or of retry chains, that failed. The bounds also allow for requests
 * whose outcome is not known: those that lack the items to follow them, those that only their replies show,
 * and those that capture loss may hide. */
static void measure_share(const measuring_t *measuring, const outcome_counts_t *outcomes, const char *verb)
{
    const link_stats_t *stats = measuring->stats;
    const capture_losses_t *capture_losses = &stats->collector->capture_losses;
    double hidden = hidden_records(capture_losses, ALL_LOSS_KINDS);
    double unknown = hidden_requests(capture_losses) + MIN(outcomes->may_have_ended, hidden);
    double upper_unknown = unknown;
    /* If a client's requests were not captured, any number of them may have got no reply. */
    double unseen = 0;
    char *doubt = NULL;
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        const sensor_stats_t *sensor = sensor_stats(stats, i);
        unknown += sensor->unrequested + (sensor->lacks_requests ? sensor->cut_unrequested : 0) +
                   (double)sensor->counts->untracked_requests;
        upper_unknown += sensor->failed_unrequested + (double)sensor->counts->untracked_requests;
        unseen += sensor->lacks_requests ? ANY_NUMBER : 0;
        doubt = doubt ? doubt : doubt_of_requests(sensor);
        if (!sensor->overdue && !sensor->overdue_answers)
            continue;
        upper_unknown += sensor->overdue + sensor->overdue_answers;
        doubt =
            doubt ? doubt : WORDS("%s has overdue requests; capture until they have timed out", sensor->name);
    }
    for (unsigned i = 0; i < stats->network.paths->len; i++) {
        const path_stats_t *path = path_stats(stats, i);
        upper_unknown += (double)path->replies_at_one_point;
        if (!doubt && path->replies_at_one_point)
            doubt = WORDS("%s seems to be captured at two points, and %s of its replies reached only one of "
                          "them; capture only at the client, or judge each LAN in a separate capture",
                          path_title(path->path).chars, grouped(path->replies_at_one_point).chars);
    }
    /* Where a link is mostly idle, a file may end with a request only because nothing answered it. */
    if (stats->cut_by_gaps > outcomes->decided / 10) {
        upper_unknown += stats->cut_by_gaps;
        doubt = doubt ? doubt
                      : WORDS("gaps between the files hide the outcome of %s more; capture into one file, or "
                              "into longer files",
                              grouped(stats->cut_by_gaps).chars);
    }
    double counted = outcomes->decided + outcomes->lost_by_capture;
    if (!counted && !doubt)
        return;
    double lower = outcomes->failed - MIN(outcomes->maybe_lost_by_capture, hidden);
    double upper = outcomes->failed + outcomes->lost_by_capture + MIN(outcomes->may_have_failed, hidden) +
                   upper_unknown + unseen;
    add_measurement(
        measuring, 100 * lower / MAX(counted + unknown, 1), MIN(100 * upper / MAX(counted, 1), 100),
        outcomes->decided
            ? WORDS("%s%% %s (%s of %s)", fixed(100.0 * outcomes->failed / outcomes->decided, 2).chars, verb,
                    grouped(outcomes->failed).chars, grouped(outcomes->decided).chars)
            : NULL,
        doubt ? doubt : doubt_of_capture_loss(stats, ALL_LOSS_KINDS));
}

static void measure_failed(const measuring_t *measuring)
{
    measure_share(measuring, &measuring->stats->tries, "failed");
}

static void measure_unserved(const measuring_t *measuring)
{
    measure_share(measuring, &measuring->stats->retry_chains, "unserved");
}

/* Holds one sensor's response times to the Acknowledge, or to the Completed. */
typedef struct {
    GArray *sure;
    /* The true times may be less than these, if the capture missed the reply or a faster copy of it. */
    GArray *uncertain;
    uint32_t open;                 /* The requests without a Completed whose age exceeds the limit. */
    uint32_t unanswered;           /* The requests without any reply. */
    uint32_t unacknowledged;       /* The requests that have replies, but no Acknowledge. */
    uint32_t untimed;              /* The requests whose response time is hidden by capture loss. */
    uint32_t without_capture_time; /* The requests whose packets have no capture time. */
} times_t;

/* Adds one request to the response times. A request that is still open will take at least its present age, so
 * that age counts only if it exceeds the limit. */
static void add_time(times_t *times, const capture_losses_t *capture_losses, const certainty_t *certainty,
                     step_t step, double limit_s)
{
    const transaction_t *transaction = &certainty->transaction;
    const response_t *response = transaction->accepted;
    bool has_capture_loss = certainty->loss_kinds & ~LOSS_BIT(FILE_GAP) && !certainty->is_cut;
    int64_t time_ns = certainty->seen_until_ns - transaction->request->time_ns;
    bool is_measured = delay_of(transaction, step, &time_ns);
    bool is_open = !is_measured && step == STEP_END && response && !transaction->reject &&
                   (certainty->is_cut || !response->serials[step]);
    /* A late Completed counts too, so any loss until the capture's end may hide it. */
    bool may_hide_end =
        is_open && loss_kinds_in(capture_losses, transaction->request->time_ns, certainty->seen_until_ns) &
                       ~LOSS_BIT(FILE_GAP);
    if ((is_measured || is_open) &&
        (transaction->request->lacks_capture_time || response->lacks_capture_time))
        times->without_capture_time++;
    else if (!is_measured && has_capture_loss &&
             (certainty->loss_kinds & LOSS_BIT(CLOCK_SET_BACK) ||
              (!is_open && (response || certainty->may_be_capture_loss))))
        times->untimed++;
    else if (is_measured || (is_open && in_seconds(time_ns) > limit_s))
        add_value_to(may_hide_end || (has_capture_loss && (is_open || transaction->request->has_copy))
                         ? times->uncertain
                         : times->sure,
                     time_ns);
    times->open += is_open && in_seconds(time_ns) > limit_s;
    times->unacknowledged +=
        step == STEP_ACKNOWLEDGE && response && !response->serials[step] && !certainty->loss_kinds;
    times->unanswered += transaction->outcome == OUTCOME_NO_RESPONSE;
}

/* Returns the 95th percentile in seconds of the sorted values, together with `below` further values that are
 * lower than all of them, and `above` that are higher. */
static double p95_among(const GArray *values, double below, double above)
{
    double rank = ceil((values->len + below + above) * 95 / 100) - below;
    return rank < 1             ? 0
           : rank > values->len ? INFINITY
                                : in_seconds(g_array_index(values, int64_t, (size_t)rank - 1));
}

static char *doubt_of_times(const link_stats_t *stats, const sensor_stats_t *sensor, const times_t *times)
{
    char *doubt = times->without_capture_time ? g_strdup(NO_CAPTURE_TIMES) : doubt_of_requests(sensor);
    return doubt ? doubt : doubt_of_capture_loss(stats, ALL_LOSS_KINDS);
}

/* Returns the mean delay of the copies if the sensor's records were captured twice, or else 0. It is rounded
 * down to milliseconds, as the response times are printed. */
static int64_t lag_of_copies(const sensor_stats_t *sensor)
{
    const sensor_pauses_t *pauses = sensor->pauses;
    if (!pauses || !is_seen_twice(pauses))
        return 0;
    return pauses->same_path.lag_sum_ns / (int64_t)pauses->same_path.copies / NS_PER_MS * NS_PER_MS;
}

static void measure_times_of(const measuring_t *measuring, const sensor_stats_t *sensor, const times_t *times)
{
    const capture_losses_t *capture_losses = &measuring->stats->collector->capture_losses;
    double unknown = (double)times->untimed + times->without_capture_time + sensor->unrequested +
                     (double)sensor->counts->untracked_requests;
    unsigned count = times->sure->len + times->uncertain->len;
    if (!count) {
        if (unknown || sensor->lacks_requests)
            add_unknown(measuring, doubt_of_times(measuring->stats, sensor, times));
        else if (sensor->all.requests > sensor->outcomes[OUTCOME_PENDING] || sensor->overdue_answers)
            add_unknown(measuring, WORDS("%s never sent this reply, so there is no time to measure; use "
                                         "--max-failed to judge its requests",
                                         sensor->name));
        return;
    }
    unknown += hidden_requests(capture_losses);
    unsigned kept = times->uncertain->len -
                    (unsigned)MIN(times->uncertain->len, hidden_records(capture_losses, ALL_LOSS_KINDS));
    sort_values(times->uncertain);
    sort_values(g_array_append_vals(times->sure, times->uncertain->data, kept));
    double lower = p95_among(times->sure, unknown + times->uncertain->len - kept, 0);
    if (kept < times->uncertain->len)
        sort_values(g_array_append_vals(times->sure, &g_array_index(times->uncertain, int64_t, kept),
                                        times->uncertain->len - kept));
    double upper = sensor->lacks_requests ? INFINITY : p95_among(times->sure, 0, unknown);

    /* A request without any reply has no response time. If there are many, the limit must not pass unless
     * another limit counts them. */
    uint64_t unanswered = (uint64_t)times->unanswered + sensor->overdue_answers;
    char *doubt = NULL;
    if (has_skewed_times(sensor))
        doubt = WORDS("%s's replies have earlier capture times than their requests; capture both directions "
                      "with one clock",
                      sensor->name);
    else if (unanswered * 19 > count && measuring->limits[LIMIT_FAILED] == NO_LIMIT &&
             measuring->limits[LIMIT_UNSERVED] == NO_LIMIT)
        doubt =
            WORDS("%s of its requests got no reply, so no response time is known for them; add --max-failed, "
                  "which counts them",
                  grouped(unanswered).chars);
    else if (times->unacknowledged > count / 4)
        doubt = WORDS(
            "%s of its dialogues have no Acknowledge to measure; find out why the Acknowledges are missing",
            grouped(times->unacknowledged).chars);
    /* The request may have been timed at the client, and the reply before it had travelled there. */
    int64_t lag_ns = lag_of_copies(sensor);
    if (!doubt && upper <= measuring->limit && upper + in_seconds(lag_ns) > measuring->limit)
        doubt = WORDS("its replies were captured again %s later, so the client may have waited longer; "
                      "capture only at the client",
                      duration(lag_ns).chars);
    GString *measured = g_string_new(NULL);
    g_string_printf(measured, "%s's 95th percentile is %s s", sensor->name,
                    fixed(p95_among(times->sure, 0, 0), 3).chars);
    if (times->open)
        g_string_append_printf(measured, ", including the waiting time of %s request%s without a Completed",
                               grouped(times->open).chars, by_count(times->open, "", "s"));
    add_measurement(measuring, lower, doubt ? INFINITY : upper, g_string_free(measured, false),
                    doubt ? doubt : doubt_of_times(measuring->stats, sensor, times));
}

static void measure_times(const measuring_t *measuring, step_t step)
{
    const link_stats_t *stats = measuring->stats;
    /* The entries are in the order of the collector's sensors. */
    times_t *times = g_new(times_t, stats->sensors->len);
    for (unsigned i = 0; i < stats->sensors->len; i++)
        times[i] = (times_t){.sure = new_values(), .uncertain = new_values()};
    for (uint32_t index = 0;
         stats->sensors->len && next_counted_request(collector_state(stats->collector), &index);) {
        const certainty_t certainty = certainty_of(stats->collector, index);
        add_time(&times[sensor_of_request(stats->collector, certainty.transaction.request)->index],
                 &stats->collector->capture_losses, &certainty, step, measuring->limit);
    }
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        const times_t *own = &times[sensor_stats(stats, i)->counts->index];
        measure_times_of(measuring, sensor_stats(stats, i), own);
        g_array_unref(own->sure);
        g_array_unref(own->uncertain);
    }
    g_free(times);
}

static void measure_ack_p95(const measuring_t *measuring)
{
    measure_times(measuring, STEP_ACKNOWLEDGE);
}

static void measure_completed_p95(const measuring_t *measuring)
{
    measure_times(measuring, STEP_END);
}

static char *doubt_of_clock(const link_stats_t *stats, const sensor_stats_t *sensor)
{
    if (stats->collector->clock_epoch)
        return advice_against(LOSS_CLOCK_SET_BACK);
    const clock_extremes_t *extremes = &sensor->counts->clock.extremes;
    const clock_error_t *error = &sensor->clock.error;
    const text_t proved = fixed_seconds(error->proved_ns, 3);
    const text_t possible = fixed_seconds(error->possible_ns, 3);
    if (!extremes->has_round_trip)
        return g_strdup("the network's delay is not known, because no request was captured with its "
                        "Acknowledge; capture both directions");
    if (error->possible_ns - error->proved_ns <= 2 * extremes->fastest_round_trip_ns)
        return WORDS(
            "the true error may be from %s s to %s s, because the network's delay may be as long as its "
            "time to acknowledge (%s s); give a higher limit, or capture nearer to the sensor",
            proved.chars, possible.chars, fixed_seconds(extremes->fastest_round_trip_ns, 3).chars);
    return WORDS("the true error may be from %s s to %s s, because %s are either old or from a slow clock; "
                 "capture more of its replies to requests",
                 proved.chars, possible.chars,
                 sensor->clock.is_from_reports ? "its reports" : "some of its records");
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

/* Measures how far each sensor's clock was from the capture's, at its worst. */
static void measure_clocks(const measuring_t *measuring)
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

static void measure_lan_loss(const measuring_t *measuring)
{
    const link_stats_t *stats = measuring->stats;
    const capture_losses_t *capture_losses = &stats->collector->capture_losses;
    /* A path may also have missed what the capture lost of its redundant path. */
    double hidden = capture_losses->requests[LOSS_DAMAGE] + capture_losses->requests[LOSS_PARALLEL_FILE] +
                    hidden_records(capture_losses, LOST_PACKETS);
    for (unsigned i = 0; stats->network.lans->len && i < stats->network.paths->len; i++) {
        const path_stats_t *path = path_stats(stats, i);
        const loss_stats_t *loss = &path->loss;
        if (!path->is_measured || path->lacks_lan)
            add_unknown(measuring, doubt_of_lacking_lan(path));
        if (!path->is_measured)
            continue;
        double due = (double)(loss->records + loss->missing + loss->unseen);
        bool may_be_mismatched = loss->missing || loss->unseen || stats->collector->has_cut_headers;
        char *doubt = doubt_of_capture_loss(stats, ~LOSS_BIT(CLOCK_SET_BACK));
        double more = hidden + (may_be_mismatched ? capture_losses->records[LOSS_SNAP_LENGTH] : 0);
        add_measurement(
            measuring, 100 * (double)(loss->missing - loss->maybe_lost_by_capture) / MAX(due + more, 1),
            lacks_parallel_file(stats)
                ? 100
                : 100 * ((double)(loss->missing + loss->unseen) + more) / MAX(due + more, 1),
            WORDS("%s missed %s%%", path_title(path->path).chars, fixed(loss_percent(loss), 2).chars),
            doubt ? doubt : advice_against(LOSS_PARALLEL_FILE));
    }
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        if (sensor_stats(stats, i)->lacks_requests && request_count(collector_state(stats->collector)))
            add_unknown(measuring, doubt_of_requests(sensor_stats(stats, i)));
    }
}

static void measure_malformed(const measuring_t *measuring)
{
    const link_stats_t *stats = measuring->stats;
    const capture_losses_t *capture_losses = &stats->collector->capture_losses;
    const unsigned hiding =
        ~(LOSS_BIT(CLOCK_SET_BACK) | (lacks_parallel_file(stats) ? 0 : LOSS_BIT(PARALLEL_FILE)));
    double count = (double)stats->malformed_count;
    if (stats->collector->records || count)
        add_measurement(measuring, MAX(count - capture_losses->requests[LOSS_DAMAGE], 0),
                        count + hidden_records(capture_losses, hiding),
                        WORDS("%s malformed", grouped(stats->malformed_count).chars),
                        doubt_of_capture_loss(stats, hiding));
}

#define LIMIT_ENTRY(id, option, argument, measure, help, without_measurement) \
    {option, argument, help, measure, without_measurement},
const limit_t known_limits[LIMIT_COUNT] = {EACH_LIMIT(LIMIT_ENTRY)};
