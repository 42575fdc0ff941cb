/* Raises an event for each failed request, once, at the moment when the failure becomes known. It also raises
 * an event when a reply comes after its request has timed out.
 *
 * A Reject or a "not executed" is noticed when the reply comes. For timeouts, each request has a deadline for
 * its first reply and one for its Completed, and its outcome is looked up when the capture's time passes
 * them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FAILURES_H
#define ASTERIX007_FAILURES_H

#include "core/dialogue/dialogue.h"
#include "core/watch/sensor_outages.h"

typedef struct failures failures_t;

failures_t *failures_new(const dialogue_state_t *state, const watch_log_t *log,
                         sensor_outages_t *sensor_outages);
void failures_free(failures_t *failures);

/* Call this after the reply has been added to the dialogue. A reply that was captured before its request is
 * looked at later, at the request's first deadline. */
void failures_note_reply(failures_t *failures, const arrival_t *arrival, const placement_t *placement);

/* Returns the time at which failures_see_time() next has something to do, or NEVER_NS. */
int64_t failures_due(const failures_t *failures);
/* Handles all deadlines up to `now_ns`. */
void failures_see_time(failures_t *failures, int64_t now_ns);

/* Drops all deadlines. Call this when the capture's clock was set back, because it is then not known how long
 * the open requests have waited. */
void failures_forget_deadlines(failures_t *failures);

#endif
