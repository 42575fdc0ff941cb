/* Judges the statistics of a capture by the limits, and gives the verdict.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/verdict.h"

#include "core/format/format.h"
#include "core/report/judge/problems.h"

#define MOST_NAMED 8 /* The most measurements that are named as exceeding one limit. */

static void clear_measurement(void *data)
{
    const measurement_t *measurement = data;
    g_free(measurement->measured);
    g_free(measurement->doubt);
}

static result_t result_of(const measurement_t *measurement, double limit)
{
    return measurement->lower > limit   ? RESULT_FAIL
           : measurement->upper > limit ? RESULT_UNKNOWN
                                        : RESULT_PASS;
}

static int worst_first(const void *first, const void *second, void *limit)
{
    const measurement_t *one = first;
    const measurement_t *other = second;
    int order = (int)result_of(other, *(const double *)limit) - (int)result_of(one, *(const double *)limit);
    order = order ? order : !one->measured - !other->measured;
    bool do_both_pass = !order && result_of(one, *(const double *)limit) == RESULT_PASS;
    order = order || do_both_pass ? order : (other->lower > one->lower) - (other->lower < one->lower);
    return order ? order : (other->upper > one->upper) - (other->upper < one->upper);
}

/* Describes all measurements that exceed the limit. If none does, describes one that cannot be judged, or
 * else the worst that passes. */
static char *describe_measurements(const GArray *sorted, double limit)
{
    const measurement_t *measurements = (const measurement_t *)sorted->data;
    GString *explanation = g_string_new(measurements->measured);
    if (result_of(measurements, limit) == RESULT_UNKNOWN && measurements->doubt)
        g_string_append_printf(explanation, "%s%s", explanation->len ? ", but " : "", measurements->doubt);
    unsigned count = 1;
    for (; count < sorted->len && result_of(&measurements[count], limit) == RESULT_FAIL; count++) {
        if (count < MOST_NAMED)
            g_string_append_printf(explanation, "; %s", measurements[count].measured);
    }
    if (count > MOST_NAMED)
        g_string_append_printf(explanation, "; and %s more", grouped(count - MOST_NAMED).chars);
    return g_string_free(explanation, false);
}

static check_t check_limit(const link_stats_t *stats, const double limits[LIMIT_COUNT], limit_id_t id)
{
    const measuring_t measuring = {stats, limits, limits[id],
                                   g_array_new(false, false, sizeof(measurement_t))};
    check_t check = {.result = RESULT_UNKNOWN, .limit = limits[id]};
    g_array_set_clear_func(measuring.measurements, clear_measurement);
    known_limits[id].measure(&measuring);
    /* These datagrams are in the capture, and the user can have them decoded. */
    if (stats->collector->capture_losses.selected_kinds & LOSS_BIT(UNDECODED))
        add_unknown(&measuring, advice_against(LOSS_UNDECODED));
    g_array_sort_with_data(measuring.measurements, worst_first, &check.limit);
    if (measuring.measurements->len)
        check.result = result_of(&g_array_index(measuring.measurements, measurement_t, 0), check.limit);
    check.explanation = measuring.measurements->len
                            ? describe_measurements(measuring.measurements, check.limit)
                            : g_strdup(known_limits[id].without_measurement);
    g_array_unref(measuring.measurements);
    return check;
}

verdict_t judge_link(const link_stats_t *stats, const double limits[LIMIT_COUNT])
{
    verdict_t verdict = {.result = stats->collector->records ? RESULT_NO_LIMITS : RESULT_UNKNOWN,
                         .problems = list_problems(stats)};
    for (limit_id_t id = 0; limits && id < LIMIT_COUNT; id++) {
        if (limits[id] != NO_LIMIT)
            verdict.checks[id] = check_limit(stats, limits, id);
        verdict.result = MAX(verdict.result, verdict.checks[id].result);
    }
    return verdict;
}

void clear_verdict(verdict_t *verdict)
{
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        g_free(verdict->checks[id].explanation);
    g_ptr_array_unref(verdict->problems);
}

void add_input_problem(verdict_t *verdict, const char *sentence, bool hides_traffic)
{
    char *valid = g_utf8_make_valid(sentence, -1);
    for (char *next = valid; *next; next++)
        *next = (char)(g_ascii_iscntrl(*next) ? '?' : *next);
    g_ptr_array_insert(verdict->problems, 0, valid);
    if (hides_traffic)
        verdict->result = MAX(verdict->result, RESULT_UNKNOWN);
}

const char *no_problems_sentence(const verdict_t *verdict)
{
    return verdict->result == RESULT_UNKNOWN ? "Nothing wrong was seen, but at least one limit was not "
                                               "judged. The table of limits says why."
           : verdict->result == RESULT_FAIL  ? "At least one limit was exceeded. Nothing else was found."
                                             : "Nothing wrong was found.";
}

const char *result_word(result_t result)
{
    static const char *const words[] = {
        [RESULT_PASS] = "PASS", [RESULT_UNKNOWN] = "NOT JUDGED", [RESULT_FAIL] = "FAIL"};
    return words[result];
}
