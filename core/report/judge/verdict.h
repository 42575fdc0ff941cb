/* Judges the statistics of a capture by the limits, and gives the verdict. Each limit gets the worst result
 * among its measurements, and the verdict is the worst result among the limits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VERDICT_H
#define ASTERIX007_VERDICT_H

#include "core/report/judge/limits.h"

/* The results are in rising order of severity, so the worse of two is the greater. */
typedef enum {
    RESULT_NO_LIMITS,
    RESULT_PASS,
    RESULT_UNKNOWN,
    RESULT_FAIL,
} result_t;

/* Holds the result for one limit. */
typedef struct {
    result_t result; /* This is RESULT_NO_LIMITS if the user did not give the limit. */
    double limit;
    char *explanation; /* Says what was measured, or why the limit was not judged. */
} check_t;

/* Holds the verdict, and the problems that the report lists after the incidents. */
typedef struct {
    result_t result;
    check_t checks[LIMIT_COUNT];
    GPtrArray *problems; /* Each problem is a string of one or more sentences. */

} verdict_t;

/* `limits` has the value of each limit, or NO_LIMIT. It may be NULL if there are no limits. */
verdict_t judge_link(const link_stats_t *stats, const double limits[LIMIT_COUNT]);
void clear_verdict(verdict_t *verdict);

/* Lists a problem of the input before the others. If it hides traffic, the link cannot pass. */
void add_input_problem(verdict_t *verdict, const char *sentence, bool hides_traffic);

static inline bool is_anything_wrong(const link_stats_t *stats, const verdict_t *verdict)
{
    return stats->incidents->len || verdict->problems->len;
}

/* Returns the sentence that takes the place of the problems when there are none. */
const char *no_problems_sentence(const verdict_t *verdict);

/* Returns "PASS", "FAIL" or "NOT JUDGED", or NULL for RESULT_NO_LIMITS. */
const char *result_word(result_t result);

#endif
