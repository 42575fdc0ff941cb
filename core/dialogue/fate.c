/* What became of a request.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/fate.h"

#define MOST_NEIGHBOURS 64

/* How long the capture has gone on since a record. */
static int64_t time_since(const state_t *state, uint32_t serial, int64_t time_ns)
{
    return (serial <= state->serial_before_step ? MAX(state->time_before_step_ns, state->now_ns)
                                                : state->now_ns) -
           time_ns;
}

static outcome_t outcome_of(const state_t *state, const fate_t *fate)
{
    const run_t *run = fate->accepted;
    const request_t *request = fate->request;
    const rules_t *rules = &state->rules;
    if (fate->reject)
        return OUTCOME_REJECTED;
    if (run && run->is_not_executed)
        return OUTCOME_NOT_EXECUTED;
    if (run && run->serials[STEP_END])
        return OUTCOME_COMPLETED;
    if (run)
        return run->is_superseded ||
                       time_since(state, first_serial_of(run), last_heard_at(run)) > rules->request_timeout_ns
                   ? OUTCOME_NEVER_COMPLETED
                   : OUTCOME_PENDING;
    if (!request)
        return OUTCOME_PENDING;
    int64_t waited_ns = time_since(state, request->serial, request->time_ns);
    if (request->has_rejected_copy) /* so the sensor was at work on it */
        return waited_ns > rules->request_timeout_ns ? OUTCOME_NEVER_COMPLETED : OUTCOME_PENDING;
    return waited_ns >= rules->ack_timeout_ns ? OUTCOME_NO_RESPONSE : OUTCOME_PENDING;
}

static fate_t fate_from(const state_t *state, const request_t *request, const run_t *run)
{
    fate_t fate = {.request = request};
    if (run) {
        fate.id = run->id;
        *(run->is_reject ? &fate.reject : &fate.accepted) = run;
    }
    if (request) {
        fate.id = request->id;
        fate.subject = subject_numbered(state->subjects, request->subject);
        if (fate.accepted && request->late_reject && !has_interrogated(run))
            fate.reject = run_numbered(state, request->late_reject);
    }
    fate.outcome = outcome_of(state, &fate);
    return fate;
}

/* A duplicate belongs to the transaction that has its number. */
static uint32_t running_id(const state_t *state, const request_t *duplicate)
{
    const request_t *earlier = request_numbered(state, duplicate->earlier);
    for (int step = 0; earlier && step < MOST_NEIGHBOURS;
         step++, earlier = request_numbered(state, earlier->earlier)) {
        const run_t *run = run_numbered(state, earlier->run);
        if (run && !run->is_reject)
            return last_heard_at(run) +
                               (run->serials[STEP_END] ? REORDERING_NS : state->rules.request_timeout_ns) >=
                           asked_at(duplicate)
                       ? earlier->id
                       : duplicate->id;
    }
    return duplicate->id;
}

fate_t fate_of_request(const state_t *state, uint32_t request_number)
{
    const request_t *request = request_numbered(state, request_number);
    fate_t fate = fate_from(state, request, run_numbered(state, request->run));
    if (is_duplicate(&fate))
        fate.id = running_id(state, request);
    return fate;
}

fate_t fate_of_run(const state_t *state, uint32_t run_number)
{
    const run_t *run = run_numbered(state, run_number);
    return run->request ? fate_of_request(state, run->request) : fate_from(state, NULL, run);
}

bool is_duplicate(const fate_t *fate)
{
    if (fate->reject)
        return says_number_in_use(fate->reject);
    return fate->request && fate->request->met_running_number && !fate->accepted;
}

bool are_reports_its_own(const fate_t *fate)
{
    return fate->request && fate->accepted && !fate->accepted->shares_reports;
}

bool found_no_target(const fate_t *fate)
{
    return fate->outcome == OUTCOME_COMPLETED && are_reports_its_own(fate) &&
           fate->accepted->serials[STEP_FINISHED] && !fate->accepted->has_detection;
}

bool can_count_registers(const fate_t *fate)
{
    return (fate->outcome == OUTCOME_COMPLETED || fate->outcome == OUTCOME_NEVER_COMPLETED) &&
           are_reports_its_own(fate) && !fate->accepted->has_unchecked_report;
}

/* The number of the first run that began after the serial. */
static uint32_t first_run_after(const state_t *state, uint32_t serial)
{
    uint32_t low = 1;
    for (uint32_t high = state->runs->len; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (first_serial_of(run_numbered(state, middle)) < serial)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* It has the number and one of the stations, comes when an answer would, and has no request. Two unrelated
 * losses can look the same, so one of the two links must never have carried a whole dialogue. */
const link_t *misdirected_answer(const state_t *state, const fate_t *fate)
{
    const request_t *request = fate->request;
    if (!request || fate->outcome != OUTCOME_NO_RESPONSE)
        return NULL;
    const link_t *own = link_numbered(state, request->link);
    uint32_t first = first_run_after(state, request->serial);
    for (uint32_t number = MAX(first, MOST_NEIGHBOURS + 1) - MOST_NEIGHBOURS;
         number < MIN(first + MOST_NEIGHBOURS, state->runs->len); number++) {
        const run_t *run = run_numbered(state, number);
        const link_t *other = link_numbered(state, run->link);
        if (run->number == request->number && !run->request &&
            (run->is_reject || run->serials[STEP_ACKNOWLEDGE]) &&
            (other->client == own->client) != (other->sensor == own->sensor) &&
            ABS(started_at(run) - asked_at(request)) <= state->rules.ack_timeout_ns &&
            (!other->requests || !own->answers))
            return other;
    }
    return NULL;
}

bool delay_of(const fate_t *fate, step_t step, int64_t *delay_ns)
{
    const run_t *run = fate->accepted;
    if (!fate->request || !run || !(run->serials[step] || (step == STEP_END && run->has_late_end)) ||
        run->step_us[step] == STEP_TOO_LATE)
        return false;
    int64_t time_ns = run->first_ns + run->step_us[step] * NS_PER_US;
    if (fate->untimed_from_ns && time_ns >= fate->untimed_from_ns)
        return false;
    *delay_ns = time_ns - fate->request->time_ns;
    return true;
}
