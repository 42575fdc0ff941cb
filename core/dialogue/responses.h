/* Groups a sensor's replies into responses. A response is all that the sensor sent for one request.
 *
 * A Reject is always a response of its own, and an Acknowledge usually begins one. Any other reply joins the
 * latest accepted response with its request number. If its type or its time does not fit there, it begins a
 * new response, whose Acknowledge was not captured.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESPONSES_H
#define ASTERIX007_RESPONSES_H

#include "core/dialogue/state.h"
#include "core/wire/scan.h"

/* The part that a record plays in its dialogue. */
typedef enum {
    ROLE_NONE, /* The record is a copy, or it lacks its type, a station or its request number. */
    ROLE_REQUEST,
    ROLE_REPLY,
    ROLE_OVERTAKEN, /* The record is a reply that arrived after one that was sent later. */
    ROLE_AFTER_END, /* The record is a reply that came after its response had ended. The outcome stays. */
} role_t;

/* A reply that is not a copy. */
typedef struct {
    const record_t *record;
    uint32_t link, serial;    /* The number of the reply's link, and the reply's serial. */
    uint16_t number, flow;    /* The request number in I007/400, and the number of the flow. */
    int64_t time_ns, wire_ns; /* The capture time and the wire time. */
    bool is_lag_known;        /* The flow's lag has been measured, so the wire time can be trusted. */
} reply_t;

/* Returns the index of the response that the reply belongs to, which may be a new one, and sets `role`. The
 * reply is not yet added to the response. */
uint32_t choose_response(dialogue_state_t *state, number_history_t *history, const reply_t *reply,
                         role_t *role);

/* Adds the reply's serial and time to the response. Call it before the response is paired. */
void add_step(response_t *response, const reply_t *reply);
/* Notes what the reply says. Call it after the response is paired, because it needs the request. */
void note_content(dialogue_state_t *state, uint32_t response_index, const reply_t *reply);

/* Call this instead of add_step() and note_content() for a reply with ROLE_AFTER_END. It keeps the time of
 * the response's first Completed, and ignores every other reply. */
void note_late_end(response_t *response, const reply_t *reply);

/* Returns the step that a reply of this type belongs to. Every type other than Acknowledge, Finished and
 * Target Report gives STEP_END. */
step_t step_of(message_type_t type);

#endif
