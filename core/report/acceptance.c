/* Holds the figures of a capture to limits.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/acceptance.h"

#include "core/report/problems.h"
#include "core/words/format.h"

const limit_description_t limit_descriptions[LIMIT_COUNT] = {
    [LIMIT_FAILED] = {"max-failed", "PERCENT", "Of all requests whose outcome is known"},
    [LIMIT_ACK_P95] = {"max-ack-p95", "SECONDS", "Each sensor's 95th percentile of the time to acknowledge"},
    [LIMIT_COMPLETED_P95] = {"max-completed-p95", "SECONDS",
                             "Each sensor's 95th percentile of the time to completion"},
    [LIMIT_CLOCK_OFFSET] = {"max-clock-offset", "SECONDS",
                            "Each sensor's clock against the capture's, either way"},
    [LIMIT_LAN_LOSS] = {"max-lan-loss", "PERCENT", "What each path of a doubled network missed"},
    [LIMIT_MALFORMED] = {"max-malformed", "COUNT", "Malformed records in all"},
};

/* Gathers one limit's results: all that break it, or else one that cannot be judged, or else the worst that
 * holds. */
typedef struct {
    check_t *check;
    GString *finding;
    double worst;
} gauge_t;

static void note(gauge_t *gauge, result_t result, double value, char *words)
{
    result_t so_far = gauge->check->result;
    if (result == RESULT_FAIL && so_far == RESULT_FAIL)
        g_string_append_printf(gauge->finding, "; %s", words);
    else if (result > so_far || (result == so_far && value > gauge->worst))
        g_string_assign(gauge->finding, words);
    gauge->check->result = MAX(so_far, result);
    gauge->worst = MAX(gauge->worst, value);
    g_free(words);
}

#define MEASURED(gauge, value, ...) \
    note(gauge, (value) > (gauge)->check->limit ? RESULT_FAIL : RESULT_PASS, value, \
         g_strdup_printf(__VA_ARGS__))
#define UNKNOWN(gauge, ...) note(gauge, RESULT_UNKNOWN, 0, g_strdup_printf(__VA_ARGS__))

static void gauge_failures(gauge_t *gauge, const health_t *health)
{
    if (health->requests == health->pending)
        return;
    double percent = failed_percent(health->failed, health->requests, health->pending);
    MEASURED(gauge, percent, "%s%% failed (%s of %s)", fixed(percent, 2).chars, grouped(health->failed).chars,
             grouped(health->requests - health->pending).chars);
}

static void gauge_delay(gauge_t *gauge, const sensor_health_t *sensor, const spread_t *delay)
{
    if (delay->count && (!has_skewed_times(sensor) || in_seconds(delay->p95) > gauge->check->limit))
        MEASURED(gauge, in_seconds(delay->p95), "%s takes %s s", sensor->name,
                 fixed_seconds(delay->p95, 3).chars);
    else if (delay->count)
        UNKNOWN(gauge, "%s's replies are stamped before their requests", sensor->name);
    else if (sensor->all.requests > sensor->outcomes[OUTCOME_PENDING])
        UNKNOWN(gauge, "%s sent no such reply", sensor->name);
}

static void gauge_clock(gauge_t *gauge, const sensor_health_t *sensor)
{
    const clock_fit_t *clock = &sensor->clock;
    if (clock->is_stopped)
        note(gauge, RESULT_FAIL, 0, g_strdup_printf("%s's clock is stopped", sensor->name));
    else if (clock->is_from_reports && in_seconds(-clock->offset_ns) > gauge->check->limit)
        UNKNOWN(gauge, "%s sent only reports, whose age cannot be told from a slow clock", sensor->name);
    else if (clock->has_offset)
        MEASURED(gauge, in_seconds(clock->worst_ns), "%s is %s s off", sensor->name,
                 fixed_seconds(clock->worst_ns, 3).chars);
    else if (sensor->tally->station != UNKNOWN_STATION && sensor->tally->records > sensor->all.requests)
        UNKNOWN(gauge, "%s has no I007/140 that can be held against a capture time", sensor->name);
}

static void gauge_limit(gauge_t *gauge, const health_t *health, limit_id_t id)
{
    static const char *const nothing_to_measure[LIMIT_COUNT] = {
        [LIMIT_FAILED] = "no request has a known outcome",
        [LIMIT_ACK_P95] = "no request was acknowledged",
        [LIMIT_COMPLETED_P95] = "no request was completed",
        [LIMIT_CLOCK_OFFSET] = "no sensor sent its time",
        [LIMIT_LAN_LOSS] = "no path has a twin",
        [LIMIT_MALFORMED] = "there is no record"};
    if (id == LIMIT_FAILED)
        gauge_failures(gauge, health);
    if (id == LIMIT_MALFORMED && (health->survey->records || health->malformed_count))
        MEASURED(gauge, (double)health->malformed_count, "%s malformed",
                 grouped(health->malformed_count).chars);
    for (unsigned i = 0; i < health->sensors->len; i++) {
        const sensor_health_t *sensor = sensor_health(health, i);
        if (id == LIMIT_ACK_P95 || id == LIMIT_COMPLETED_P95)
            gauge_delay(gauge, sensor, id == LIMIT_ACK_P95 ? &sensor->all.ack : &sensor->all.completed);
        else if (id == LIMIT_CLOCK_OFFSET)
            gauge_clock(gauge, sensor);
    }
    bool is_doubled = false;
    for (unsigned i = 0; id == LIMIT_LAN_LOSS && i < health->network.paths->len; i++)
        is_doubled |= path_figures(health, i)->is_measured;
    for (unsigned i = 0; is_doubled && i < health->network.paths->len; i++) {
        const path_figures_t *path = path_figures(health, i);
        if (path->is_measured)
            MEASURED(gauge, loss_percent(&path->loss), "%s missed %s%%", path_title(path->path).chars,
                     fixed(loss_percent(&path->loss), 2).chars);
        else
            UNKNOWN(gauge, "%s has no twin, as other paths do", path_title(path->path).chars);
    }
    if (gauge->check->result == RESULT_NO_LIMITS)
        UNKNOWN(gauge, "%s", nothing_to_measure[id]);
}

judgement_t judge_health(const health_t *health, const double limits[LIMIT_COUNT])
{
    judgement_t judgement = {.result = health->survey->records ? RESULT_NO_LIMITS : RESULT_UNKNOWN,
                             .problems = list_problems(health)};
    for (limit_id_t id = 0; limits && id < LIMIT_COUNT; id++) {
        if (limits[id] == NO_LIMIT)
            continue;
        gauge_t gauge = {&judgement.checks[id], g_string_new(NULL), 0};
        gauge.check->limit = limits[id];
        gauge_limit(&gauge, health, id);
        gauge.check->finding = g_string_free(gauge.finding, false);
        judgement.result = MAX(judgement.result, gauge.check->result);
    }
    return judgement;
}

void clear_judgement(judgement_t *judgement)
{
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        g_free(judgement->checks[id].finding);
    g_ptr_array_unref(judgement->problems);
}

void add_input_problem(judgement_t *judgement, const char *sentence, bool hides_traffic)
{
    g_ptr_array_insert(judgement->problems, 0, g_utf8_make_valid(sentence, -1));
    if (hides_traffic)
        judgement->result = MAX(judgement->result, RESULT_UNKNOWN);
}

const char *result_word(result_t result)
{
    static const char *const words[] = {
        [RESULT_PASS] = "PASS", [RESULT_UNKNOWN] = "NOT JUDGED", [RESULT_FAIL] = "FAIL"};
    return words[result];
}
