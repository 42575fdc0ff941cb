/* The incidents of a capture as the report tells them: what happened when, what it cost, and where to look.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STORY_H
#define ASTERIX007_STORY_H

#include "core/report/survey.h"

typedef struct {
    const char *kind;
    const incident_t *incident;
    int64_t start_ns, end_ns;
    text_t party;      /* a sensor or a LAN */
    uint32_t requests; /* that it cost */
    char *text, *filter;
} episode_t;

/* Of episode_t, in the order of time. The survey has ended. */
GArray *tell_story(const survey_t *survey);

#endif
