/* Decides which run a reply belongs to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RUNS_H
#define ASTERIX007_RUNS_H

#include "core/dialogue/state.h"
#include "core/wire/scan.h"

typedef enum {
    ROLE_NONE, /* the record lacks its type, a station or its number */
    ROLE_REQUEST,
    ROLE_REPLY,
    ROLE_OVERTAKEN, /* by a reply that was sent after it */
    ROLE_AFTER_END, /* it changes nothing */
} role_t;

typedef struct {
    const record_t *record;
    uint32_t link, serial;
    uint16_t number, flow;
    int64_t time_ns, wire_ns;
    bool is_lag_known;
} reply_t;

/* Returns the number of its run, which may be a new one. The run is not changed yet. */
uint32_t choose_run(state_t *state, thread_t *thread, const reply_t *reply, role_t *role);

/* Its place and its time; what the reply says is noted once the run is paired. */
void add_step(run_t *run, const reply_t *reply);
void note_content(state_t *state, uint32_t run_number, const reply_t *reply);

/* For a reply that comes after the end, in place of both. */
void note_late_end(run_t *run, const reply_t *reply);

step_t step_of(message_type_t type);

#endif
