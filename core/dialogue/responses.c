/* Decides which response a reply belongs to.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/responses.h"

#include "core/dialogue/subject.h"
#include "core/wire/reading.h"

#define LATE_REPLY_NS NS_PER_S /* For this long after the Completed, a reply still counts. */
#define MOST_OVERLAPPING 1024  /* The most responses that are searched for one that overlaps. */

step_t step_of(message_type_t type)
{
    switch (type) {
    case TYPE_ACKNOWLEDGE:
        return STEP_ACKNOWLEDGE;
    case TYPE_FINISHED:
        return STEP_FINISHED;
    case TYPE_REPORT:
        return STEP_REPORT;
    default:
        return STEP_END;
    }
}

static uint32_t start_response(dialogue_state_t *state, number_history_t *history, const reply_t *reply)
{
    int32_t start_ms = (int32_t)((reply->wire_ns - reply->time_ns) / NS_PER_MS);
    response_t response = {.first_ns = reply->time_ns,
                           .start_ms = start_ms,
                           .heard_ms = start_ms,
                           .link = reply->link,
                           .earlier = history->response,
                           .number = reply->number,
                           .flow = reply->flow,
                           .is_reject = reply->record->type == TYPE_REJECT};
    if (response.is_reject) {
        response.reject_code = (uint8_t)reject_code(reply->record);
        response.is_reason_unreadable = reply->record->fault.kind;
    }
    g_array_append_val(state->responses, response);
    history->response = response_count(state);
    if (!response.is_reject) {
        if (history->accepted)
            response_at(state, history->accepted)->is_superseded = true;
        history->accepted_before = history->accepted;
        history->accepted = history->response;
    }
    return history->response;
}

/* Returns the history's newest request if it has no answer and was sent between the two times, or else
 * NULL. */
static request_t *waiting_request(const dialogue_state_t *state, const number_history_t *history,
                                  int64_t from_ns, int64_t to_ns)
{
    request_t *request = request_at(state, history->request);
    return request && !request->response && asked_at(request) > from_ns &&
                   asked_at(request) <= to_ns + NS_PER_MS
               ? request
               : NULL;
}

/* Returns whether an Acknowledge belongs to an existing response, because it was overtaken or the sensor sent
 * it twice. Any other Acknowledge begins a new response. */
static bool acknowledges_again(const dialogue_state_t *state, const number_history_t *history,
                               const response_t *response, const reply_t *reply)
{
    int64_t age_ns = reply->wire_ns - started_at(response);
    /* At the start of a capture, a slow LAN may deliver the Acknowledge of a response whose later replies the
     * fast LAN has already delivered. */
    if (!response->request && !response->serials[STEP_ACKNOWLEDGE] && !reply->is_lag_known &&
        reply->flow != response->flow && ABS(age_ns) <= state->rules.copy_window_ns)
        return true;
    if (ABS(age_ns) > state->rules.request_timeout_ns ||
        waiting_request(state, history, started_at(response), reply->wire_ns))
        return false;
    if (!response->serials[STEP_ACKNOWLEDGE] && age_ns <= REORDERING_NS)
        return true;
    bool may_precede_its_request = link_at(state, reply->link)->latency_ns < 0;
    bool has_progressed =
        response->serials[STEP_ACKNOWLEDGE] ? has_interrogated(response) : response->serials[STEP_END];
    return !may_precede_its_request && !has_progressed && age_ns <= state->rules.copy_window_ns;
}

/* Just after a number is used again, the last replies of its earlier response may still be on their way. */
static bool is_from_response_before(const response_t *before, const response_t *response,
                                    const reply_t *reply)
{
    if (!before || ABS(reply->wire_ns - last_heard_at(before)) > LATE_REPLY_NS || has_interrogated(response))
        return false;
    step_t step = step_of(reply->record->type);
    return reply->wire_ns < started_at(response) + REORDERING_NS && has_interrogated(before) &&
           (step == STEP_REPORT || !before->serials[step]);
}

/* Returns the reply's role in the response, or ROLE_NONE if the reply begins another response, whose
 * Acknowledge was not seen. */
static role_t role_in(const dialogue_state_t *state, const number_history_t *history,
                      const response_t *response, const reply_t *reply)
{
    const rules_t *rules = &state->rules;
    step_t step = step_of(reply->record->type);
    int64_t silence_ns = ABS(reply->wire_ns - last_heard_at(response));
    bool is_second = step != STEP_REPORT && response->serials[step];
    if (response->serials[STEP_END]) {
        if (!is_second && reply->wire_ns - last_heard_at(response) <= LATE_REPLY_NS &&
            silence_ns <= rules->request_timeout_ns)
            return ROLE_OVERTAKEN;
        bool is_another = waiting_request(state, history, started_at(response), reply->wire_ns) ||
                          (is_second && step == STEP_FINISHED);
        return is_another || silence_ns > rules->request_timeout_ns ? ROLE_NONE : ROLE_AFTER_END;
    }
    if (waiting_request(state, history, started_at(response), reply->wire_ns)) {
        int64_t timeout_ns = has_interrogated(response) ? rules->ack_timeout_ns : LONGEST_TURN_NS;
        if (is_second || silence_ns > MIN(timeout_ns, rules->request_timeout_ns))
            return ROLE_NONE;
    }
    if (silence_ns <= rules->request_timeout_ns)
        return ROLE_REPLY;
    return response->request && silence_ns <= 2 * rules->request_timeout_ns ? ROLE_AFTER_END : ROLE_NONE;
}

uint32_t choose_response(dialogue_state_t *state, number_history_t *history, const reply_t *reply,
                         role_t *role)
{
    const response_t *response = response_at(state, history->accepted);
    message_type_t type = reply->record->type;
    *role = ROLE_NONE;
    if (response && type == TYPE_ACKNOWLEDGE) {
        if (acknowledges_again(state, history, response, reply))
            *role = response->serials[STEP_ACKNOWLEDGE] ? ROLE_REPLY : ROLE_OVERTAKEN;
    } else if (response && type != TYPE_REJECT) {
        if (is_from_response_before(response_at(state, history->accepted_before), response, reply)) {
            *role = ROLE_OVERTAKEN;
            return history->accepted_before;
        }
        *role = role_in(state, history, response, reply);
        request_t *waiting = waiting_request(state, history, started_at(response), reply->wire_ns);
        if (waiting && *role == ROLE_REPLY)
            waiting->met_running_number = true;
    }
    if (*role != ROLE_NONE)
        return history->accepted;
    *role = ROLE_REPLY;
    return start_response(state, history, reply);
}

static void time_step(response_t *response, step_t step, const reply_t *reply)
{
    int64_t elapsed_us = (reply->time_ns - response->first_ns) / NS_PER_US;
    response->step_us[step] = ABS(elapsed_us) < STEP_TOO_LATE ? (int32_t)elapsed_us : STEP_TOO_LATE;
}

void note_late_end(response_t *response, const reply_t *reply)
{
    if (reply->record->type != TYPE_COMPLETED || response->serials[STEP_END] || response->has_late_end)
        return;
    response->has_late_end = true;
    time_step(response, STEP_END, reply);
}

void add_step(response_t *response, const reply_t *reply)
{
    step_t step = step_of(reply->record->type);
    int32_t wire_ms = (int32_t)CLAMP((reply->wire_ns - response->first_ns) / NS_PER_MS, INT32_MIN, INT32_MAX);
    response->heard_ms = MAX(response->heard_ms, wire_ms);
    response->reports += step == STEP_REPORT;
    if (response->serials[step])
        return;
    response->serials[step] = reply->serial;
    time_step(response, step, reply);
    if (step == STEP_ACKNOWLEDGE)
        response->start_ms = MIN(response->start_ms, wire_ms);
}

/* Marks the responses whose reports may be filed under another request's number. Only the later of two
 * overlapping requests gets the ambiguous Acknowledge, but either of them may get the report. */
static void share_reports(const dialogue_state_t *state, uint32_t response_index, unsigned code)
{
    response_t *response = response_at(state, response_index);
    const request_t *request = request_at(state, response->request);
    const subject_t subject = request ? subject_at(state->subjects, request->subject) : (subject_t){0};
    response->shares_reports = true;
    for (uint32_t index = response_count(state); index && state->responses->len - index < MOST_OVERLAPPING;
         index--) {
        response_t *other = response_at(state, index);
        bool is_open =
            !other->serials[STEP_END] || last_heard_at(other) + REORDERING_NS > started_at(response);
        if (!is_open || link_at(state, other->link)->sensor != link_at(state, response->link)->sensor)
            continue;
        const request_t *other_request = request_at(state, other->request);
        const subject_t other_subject =
            other_request ? subject_at(state->subjects, other_request->subject) : (subject_t){0};
        other->shares_reports |= may_overlap(&subject, &other_subject, code);
    }
}

/* Learns the link's usual delay, and whether its sensor rejects copies. This is done at the Completed,
 * because the pairing no longer changes by then. */
static void learn_link_behaviour(link_t *link, const request_t *request, const response_t *response)
{
    link->copied_requests += request->has_copy;
    link->rejected_copies += request->has_rejected_copy;
    if (response->serials[STEP_ACKNOWLEDGE]) {
        int64_t latency_ns = started_at(response) - asked_at(request);
        link->latency_ns = link->answers++ ? drift_towards(link->latency_ns, latency_ns) : latency_ns;
    }
}

void note_content(dialogue_state_t *state, uint32_t response_index, const reply_t *reply)
{
    const record_t *record = reply->record;
    response_t *response = response_at(state, response_index);
    const request_t *request = request_at(state, response->request);
    response->is_not_executed |= result_flag(record, known.not_executed);
    response->is_result_cut |= record->fault.kind == NOT_CAPTURED && record->type != TYPE_REPORT;
    if (record->type == TYPE_REPORT) {
        response->has_noted_report = true;
        response->has_detection |= is_detection(record);
        if (request) {
            const subject_t subject = subject_at(state->subjects, request->subject);
            note_delivered_registers(&subject, record);
        }
    } else if (record->type == TYPE_ACKNOWLEDGE) {
        unsigned code = find_condition(record, CODE_FIRST_AMBIGUOUS, CODE_LAST_AMBIGUOUS);
        if (code)
            share_reports(state, response_index, code);
    } else if (record->type == TYPE_COMPLETED && request) {
        learn_link_behaviour(link_at(state, response->link), request, response);
    }
}
