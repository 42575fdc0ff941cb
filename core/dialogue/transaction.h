/* What became of a request, as far as the capture has gone.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRANSACTION_H
#define ASTERIX007_TRANSACTION_H

#include "core/dialogue/state.h"
#include "core/dialogue/subject.h"

/* The values of asterix007.txn.outcome. */
typedef enum {
    OUTCOME_PENDING,
    OUTCOME_COMPLETED,
    OUTCOME_REJECTED,
    OUTCOME_NO_RESPONSE,
    OUTCOME_NEVER_COMPLETED,
    OUTCOME_DUPLICATE, /* never given: the sensor's answer, or its absence, is the outcome */
    OUTCOME_NOT_EXECUTED,
    OUTCOME_COUNT
} outcome_t;

/* Valid until the next record is added. */
typedef struct {
    outcome_t outcome;
    uint32_t id;
    const request_t *request;   /* NULL if only replies were seen */
    const response_t *accepted; /* NULL unless the sensor took it on */
    const response_t *reject;   /* NULL unless the outcome is Rejected */
    subject_t subject;
    int64_t untimed_from_ns; /* the caller's: from then on a reply has no delay; 0 for never */
} transaction_t;

transaction_t transaction_of_request(const dialogue_state_t *state, uint32_t request_number);

/* That of the response's request, if it has one. */
transaction_t transaction_of_response(const dialogue_state_t *state, uint32_t response_number);

static inline bool is_failure(outcome_t outcome)
{
    return outcome != OUTCOME_PENDING && outcome != OUTCOME_COMPLETED;
}

/* Whether the sensor's replies show that the request's number was in use. */
bool is_duplicate(const transaction_t *transaction);

/* Whether the reports under its number are all that the sensor found for it, and only that. */
bool are_reports_its_own(const transaction_t *transaction);

bool found_no_target(const transaction_t *transaction);

/* Whether the sensor has had its chance to deliver the registers, and the capture shows which it did. */
bool can_count_registers(const transaction_t *transaction);

/* For a request without a response: the stations of an answer that seems to be meant for it, or NULL. */
const link_t *misdirected_answer(const dialogue_state_t *state, const transaction_t *transaction);

/* The capture time from the request to a step. False if either was not seen. */
bool delay_of(const transaction_t *transaction, step_t step, int64_t *delay_ns);

#endif
