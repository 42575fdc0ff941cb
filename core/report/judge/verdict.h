/* Holds the statistics of a capture to the limits, and gives the verdict.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VERDICT_H
#define ASTERIX007_VERDICT_H

#include "core/report/judge/limits.h"

/* A later result outweighs an earlier one. */
typedef enum {
    RESULT_NO_LIMITS,
    RESULT_PASS,
    RESULT_UNKNOWN,
    RESULT_FAIL,
} result_t;

typedef struct {
    result_t result; /* RESULT_NO_LIMITS if this limit is not set. */
    double limit;
    char *finding;
} check_t;

/* The result, and the problems that the report lists after the incidents. */
typedef struct {
    result_t result;
    check_t checks[LIMIT_COUNT];
    GPtrArray *problems; /* It holds sentences. */
    bool is_interim;     /* The capture is still running, and has not yet said whether it dropped packets. */
} verdict_t;

/* `limits` may be NULL. */
verdict_t judge_link(const link_stats_t *stats, const double limits[LIMIT_COUNT]);
void clear_verdict(verdict_t *verdict);

/* Lists a problem of the input before the others. If it hides traffic, the link cannot pass. */
void add_input_problem(verdict_t *verdict, const char *sentence, bool hides_traffic);

static inline bool is_anything_wrong(const link_stats_t *stats, const verdict_t *verdict)
{
    return stats->incidents->len || verdict->problems->len;
}

/* What to say in place of the problems, where there is none. */
const char *all_clear(const verdict_t *verdict);

/* "PASS"; NULL where there are no limits. */
const char *result_word(result_t result);

#endif
