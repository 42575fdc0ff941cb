/* Holds the figures of a capture to limits.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/verdict.h"

#include "core/format/format.h"
#include "core/report/judge/problems.h"

#define MOST_NAMED 8 /* of the figures that break one limit */

static void clear_figure(void *data)
{
    const figure_t *figure = data;
    g_free(figure->measured);
    g_free(figure->doubt);
}

static result_t result_of(const figure_t *figure, double limit)
{
    return figure->best > limit ? RESULT_FAIL : figure->worst > limit ? RESULT_UNKNOWN : RESULT_PASS;
}

static int gravest_first(const void *first, const void *second, void *limit)
{
    const figure_t *one = first;
    const figure_t *other = second;
    int order = (int)result_of(other, *(const double *)limit) - (int)result_of(one, *(const double *)limit);
    order = order ? order : !one->measured - !other->measured;
    return order ? order : (other->best > one->best) - (other->best < one->best);
}

/* All that break the limit, or else one that cannot be judged, or else the worst that holds. */
static char *finding_among(const GArray *sorted, double limit)
{
    const figure_t *figures = (const figure_t *)sorted->data;
    GString *finding = g_string_new(figures->measured);
    if (result_of(figures, limit) == RESULT_UNKNOWN && figures->doubt)
        g_string_append_printf(finding, "%s%s", finding->len ? ", but " : "", figures->doubt);
    unsigned count = 1;
    for (; count < sorted->len && result_of(&figures[count], limit) == RESULT_FAIL; count++) {
        if (count < MOST_NAMED)
            g_string_append_printf(finding, "; %s", figures[count].measured);
    }
    if (count > MOST_NAMED)
        g_string_append_printf(finding, "; and %s more", grouped(count - MOST_NAMED).chars);
    return g_string_free(finding, false);
}

static check_t check_limit(const health_t *health, const double limits[LIMIT_COUNT], limit_id_t id)
{
    const gauge_t gauge = {health, limits, g_array_new(false, false, sizeof(figure_t))};
    check_t check = {.result = RESULT_UNKNOWN, .limit = limits[id]};
    g_array_set_clear_func(gauge.figures, clear_figure);
    known_limits[id].measure(&gauge);
    g_array_sort_with_data(gauge.figures, gravest_first, &check.limit);
    if (gauge.figures->len)
        check.result = result_of(&g_array_index(gauge.figures, figure_t, 0), check.limit);
    check.finding = gauge.figures->len ? finding_among(gauge.figures, check.limit)
                                       : g_strdup(known_limits[id].without_figure);
    g_array_unref(gauge.figures);
    return check;
}

judgement_t judge_health(const health_t *health, const double limits[LIMIT_COUNT])
{
    judgement_t judgement = {.result = health->survey->records ? RESULT_NO_LIMITS : RESULT_UNKNOWN,
                             .problems = list_problems(health)};
    for (limit_id_t id = 0; limits && id < LIMIT_COUNT; id++) {
        if (limits[id] != NO_LIMIT)
            judgement.checks[id] = check_limit(health, limits, id);
        judgement.result = MAX(judgement.result, judgement.checks[id].result);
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
    char *valid = g_utf8_make_valid(sentence, -1);
    for (char *next = valid; *next; next++)
        *next = (char)(g_ascii_iscntrl(*next) ? '?' : *next);
    g_ptr_array_insert(judgement->problems, 0, valid);
    if (hides_traffic)
        judgement->result = MAX(judgement->result, RESULT_UNKNOWN);
}

const char *all_clear(const judgement_t *judgement)
{
    return judgement->result == RESULT_UNKNOWN ? "Not all could be seen."
           : judgement->result == RESULT_FAIL  ? "Apart from that, nothing stands out."
                                               : "Nothing wrong was found.";
}

const char *result_word(result_t result)
{
    static const char *const words[] = {
        [RESULT_PASS] = "PASS", [RESULT_UNKNOWN] = "NOT JUDGED", [RESULT_FAIL] = "FAIL"};
    return words[result];
}
