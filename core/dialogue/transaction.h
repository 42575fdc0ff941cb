/* A transaction is a request with its response and its outcome. It is not stored, but worked out from the
 * dialogue state each time it is asked for, so it always reflects the capture as far as it has been read.
 *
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
    /* No request gets this outcome. A request whose number was still in use is called a duplicate, and its
     * outcome follows from the sensor's replies like any other; see is_duplicate(). */
    OUTCOME_DUPLICATE,
    OUTCOME_NOT_EXECUTED,
    OUTCOME_COUNT
} outcome_t;

/* The pointers in a transaction are valid until the next record is added. */
typedef struct {
    outcome_t outcome;
    uint32_t id;                /* The transaction's id, which the user sees. */
    const request_t *request;   /* It is NULL if only replies were seen. */
    const response_t *accepted; /* It is NULL unless the sensor accepted the request. */
    const response_t *reject;   /* It is NULL unless the outcome is Rejected. */
    subject_t subject;
    /* A caller may set this time. delay_of() then gives no delay for a reply at or after it. 0 means no
     * limit. */
    int64_t untimed_from_ns;
} transaction_t;

transaction_t transaction_of_request(const dialogue_state_t *state, uint32_t request_index);

/* Returns the transaction of the response's request, or one without a request if none was seen. */
transaction_t transaction_of_response(const dialogue_state_t *state, uint32_t response_index);

static inline bool is_failure(outcome_t outcome)
{
    return outcome != OUTCOME_PENDING && outcome != OUTCOME_COMPLETED;
}

/* Returns whether the sensor's replies show that the request's number was in use. */
bool is_duplicate(const transaction_t *transaction);

/* Returns whether the reports with the request's number are exactly those that the sensor made for this
 * request. */
bool are_reports_its_own(const transaction_t *transaction);

/* Returns whether the request was completed and its Finished was seen, but no report has a detection. It is
 * false if the reports may carry the number of an overlapping request. */
bool found_no_target(const transaction_t *transaction);

/* Returns whether the sensor has had its chance to deliver the requested registers, and the capture shows
 * which of them it delivered. */
bool can_count_registers(const transaction_t *transaction);

/* For a request without a response, looks for an answer that seems to be meant for it but names a wrong
 * client or sensor. Returns the link of that answer, or NULL. */
const link_t *misdirected_answer(const dialogue_state_t *state, const transaction_t *transaction);

/* Finds the delay from the request to a step, by their capture times. Returns false if either was not seen,
 * if the sensor did not accept the request, or if the delay is not known. */
bool delay_of(const transaction_t *transaction, step_t step, int64_t *delay_ns);

#endif
