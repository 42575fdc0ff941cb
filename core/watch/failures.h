/* Announces each failure of a request once, when it becomes known, and an answer that comes after all.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FAILURES_H
#define ASTERIX007_FAILURES_H

#include "core/dialogue/dialogue.h"
#include "core/watch/sensor_outages.h"

typedef struct failures failures_t;

failures_t *failures_new(const dialogue_state_t *state, const watch_log_t *log,
                         sensor_outages_t *sensor_outages);
void failures_free(failures_t *failures);

/* Call it after the reply has been added to the dialogue. A reply that comes before its request is looked at
 * when the time for an answer has run out. */
void failures_note_reply(failures_t *failures, const arrival_t *arrival, const placement_t *placement);

/* When failures_see_time() next has something to do. */
int64_t failures_due(const failures_t *failures);
void failures_see_time(failures_t *failures, int64_t now_ns);

/* The capture's clock was set back, so nobody knows how long the open requests have waited. */
void failures_forget_deadlines(failures_t *failures);

#endif
