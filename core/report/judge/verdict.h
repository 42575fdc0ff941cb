/* Holds the figures of a capture to limits.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VERDICT_H
#define ASTERIX007_VERDICT_H

#include "core/report/judge/limits.h"

/* In the order of gravity. */
typedef enum {
    RESULT_NO_LIMITS,
    RESULT_PASS,
    RESULT_UNKNOWN,
    RESULT_FAIL,
} result_t;

typedef struct {
    result_t result; /* RESULT_NO_LIMITS if this one is not set */
    double limit;
    char *finding;
} check_t;

/* What a report says before its figures. */
typedef struct {
    result_t result;
    check_t checks[LIMIT_COUNT];
    GPtrArray *problems; /* sentences */
} judgement_t;

/* `limits` may be NULL. */
judgement_t judge_health(const health_t *health, const double limits[LIMIT_COUNT]);
void clear_judgement(judgement_t *judgement);

/* Puts something about the input before the other problems. If it hides part of the link, nothing can pass.
 */
void add_input_problem(judgement_t *judgement, const char *sentence, bool hides_traffic);

static inline bool is_anything_wrong(const health_t *health, const judgement_t *judgement)
{
    return health->story.episodes->len || judgement->problems->len;
}

/* What to say in place of the problems, where there is none. */
const char *all_clear(const judgement_t *judgement);

/* "PASS"; NULL where there are no limits. */
const char *result_word(result_t result);

#endif
