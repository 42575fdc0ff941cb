/* Works out the outcome of a request from the dialogue state.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/transaction.h"

#define MOST_NEIGHBOURS 64 /* The most requests or responses that a search looks at in one direction. */

/* Returns how long the capture has gone on since a record, even if the clock was set back in between. */
static int64_t time_since(const dialogue_state_t *state, uint32_t serial, int64_t time_ns)
{
    return (serial <= state->serial_before_step ? MAX(state->time_before_step_ns, state->now_ns)
                                                : state->now_ns) -
           time_ns;
}

static outcome_t outcome_of(const dialogue_state_t *state, const transaction_t *transaction)
{
    const response_t *response = transaction->accepted;
    const request_t *request = transaction->request;
    const rules_t *rules = &state->rules;
    if (transaction->reject)
        return OUTCOME_REJECTED;
    if (response && response->is_not_executed)
        return OUTCOME_NOT_EXECUTED;
    if (response && response->serials[STEP_END])
        return OUTCOME_COMPLETED;
    if (response)
        return response->is_superseded || time_since(state, first_serial_of(response),
                                                     last_heard_at(response)) > rules->request_timeout_ns
                   ? OUTCOME_NEVER_COMPLETED
                   : OUTCOME_PENDING;
    if (!request)
        return OUTCOME_PENDING;
    int64_t waited_ns = time_since(state, request->serial, request->time_ns);
    /* The Reject of the copy shows that the sensor was working on the request. */
    if (request->has_rejected_copy)
        return waited_ns > rules->request_timeout_ns ? OUTCOME_NEVER_COMPLETED : OUTCOME_PENDING;
    return waited_ns >= rules->ack_timeout_ns ? OUTCOME_NO_RESPONSE : OUTCOME_PENDING;
}

static transaction_t transaction_from(const dialogue_state_t *state, const request_t *request,
                                      const response_t *response)
{
    transaction_t transaction = {.request = request};
    if (response) {
        transaction.id = response->id;
        *(response->is_reject ? &transaction.reject : &transaction.accepted) = response;
    }
    if (request) {
        transaction.id = request->id;
        transaction.subject = subject_at(state->subjects, request->subject);
        if (transaction.accepted && request->late_reject && !has_interrogated(response))
            transaction.reject = response_at(state, request->late_reject);
    }
    transaction.outcome = outcome_of(state, &transaction);
    return transaction;
}

/* Returns the id of the transaction that was using a duplicate's number, or the duplicate's own id if there
 * is none. */
static uint32_t running_id(const dialogue_state_t *state, const request_t *duplicate)
{
    const request_t *earlier = request_at(state, duplicate->earlier);
    for (int step = 0; earlier && step < MOST_NEIGHBOURS;
         step++, earlier = request_at(state, earlier->earlier)) {
        const response_t *response = response_at(state, earlier->response);
        if (response && !response->is_reject)
            return last_heard_at(response) + (response->serials[STEP_END]
                                                  ? REORDERING_NS
                                                  : state->rules.request_timeout_ns) >=
                           asked_at(duplicate)
                       ? earlier->id
                       : duplicate->id;
    }
    return duplicate->id;
}

transaction_t transaction_of_request(const dialogue_state_t *state, uint32_t request_index)
{
    const request_t *request = request_at(state, request_index);
    transaction_t transaction = transaction_from(state, request, response_at(state, request->response));
    if (is_duplicate(&transaction))
        transaction.id = running_id(state, request);
    return transaction;
}

transaction_t transaction_of_response(const dialogue_state_t *state, uint32_t response_index)
{
    const response_t *response = response_at(state, response_index);
    return response->request ? transaction_of_request(state, response->request)
                             : transaction_from(state, NULL, response);
}

bool is_duplicate(const transaction_t *transaction)
{
    if (transaction->reject)
        return says_number_in_use(transaction->reject);
    return transaction->request && transaction->request->met_running_number && !transaction->accepted;
}

bool are_reports_its_own(const transaction_t *transaction)
{
    return transaction->request && transaction->accepted && !transaction->accepted->shares_reports;
}

bool found_no_target(const transaction_t *transaction)
{
    return transaction->outcome == OUTCOME_COMPLETED && are_reports_its_own(transaction) &&
           transaction->accepted->serials[STEP_FINISHED] && !transaction->accepted->has_detection;
}

bool can_count_registers(const transaction_t *transaction)
{
    return (transaction->outcome == OUTCOME_COMPLETED || transaction->outcome == OUTCOME_NEVER_COMPLETED) &&
           are_reports_its_own(transaction) && !transaction->accepted->has_unchecked_report;
}

/* Returns the index of the first response that began after the record with this serial. */
static uint32_t first_response_after(const dialogue_state_t *state, uint32_t serial)
{
    uint32_t low = 1;
    for (uint32_t high = state->responses->len; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (first_serial_of(response_at(state, middle)) < serial)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A misdirected answer has the request's number and one of its two stations, comes when an answer is
 * expected, and has no request of its own. Two unrelated losses can look the same, so one of the two links
 * must never have carried a whole dialogue. */
const link_t *misdirected_answer(const dialogue_state_t *state, const transaction_t *transaction)
{
    const request_t *request = transaction->request;
    if (!request || transaction->outcome != OUTCOME_NO_RESPONSE)
        return NULL;
    const link_t *own = link_at(state, request->link);
    uint32_t first = first_response_after(state, request->serial);
    for (uint32_t index = MAX(first, MOST_NEIGHBOURS + 1) - MOST_NEIGHBOURS;
         index < MIN(first + MOST_NEIGHBOURS, state->responses->len); index++) {
        const response_t *response = response_at(state, index);
        const link_t *other = link_at(state, response->link);
        if (response->number == request->number && !response->request &&
            (response->is_reject || response->serials[STEP_ACKNOWLEDGE]) &&
            (other->client == own->client) != (other->sensor == own->sensor) &&
            ABS(started_at(response) - asked_at(request)) <= state->rules.ack_timeout_ns &&
            (!other->requests || !own->answers))
            return other;
    }
    return NULL;
}

bool delay_of(const transaction_t *transaction, step_t step, int64_t *delay_ns)
{
    const response_t *response = transaction->accepted;
    if (!transaction->request || !response ||
        !(response->serials[step] || (step == STEP_END && response->has_late_end)) ||
        response->step_us[step] == STEP_TOO_LATE)
        return false;
    int64_t time_ns = response->first_ns + response->step_us[step] * NS_PER_US;
    if (transaction->untimed_from_ns && time_ns >= transaction->untimed_from_ns)
        return false;
    *delay_ns = time_ns - transaction->request->time_ns;
    return true;
}
