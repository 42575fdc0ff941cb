/* Decides which response a reply belongs to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESPONSES_H
#define ASTERIX007_RESPONSES_H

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

/* Returns the number of its response, which may be a new one. The response is not changed yet. */
uint32_t choose_response(dialogue_state_t *state, number_history_t *history, const reply_t *reply,
                         role_t *role);

/* Its place and its time; what the reply says is noted once the response is paired. */
void add_step(response_t *response, const reply_t *reply);
void note_content(dialogue_state_t *state, uint32_t response_number, const reply_t *reply);

/* For a reply that comes after the end, in place of both. */
void note_late_end(response_t *response, const reply_t *reply);

step_t step_of(message_type_t type);

#endif
