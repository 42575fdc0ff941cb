/* Pairs the last few requests and responses of a history. These are the rules, in the order in which they are
 * applied:
 *
 * 1. Recent pairs are undone, because the newest record may show a better pairing.
 * 2. An Acknowledge or a Reject answers the request that best fits the link's usual delay, but never a
 *    request that the sensor has skipped.
 * 3. A response whose Acknowledge was not seen takes the nearest request that is left.
 * 4. A Reject that says "the number is in use" answers a later request than the one that is running.
 *
 * A response that still has no request is then explained by the first of these rules that fits:
 *
 * 5. The response rejects a repeated request. The Acknowledge that was paired with the repeated request then
 *    belongs to the first request.
 * 6. The response rejects a request that the sensor had accepted.
 * 7. The response answers the copy of a request.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/pairing.h"

#define MOST_REQUESTS 4
#define MOST_RESPONSES 12
#define MOST_UNDONE_PAIRS 6
#define NEVER INT64_MAX

/* The last few requests and responses of one history. Both lists hold indexes, with the newest first. */
typedef struct {
    dialogue_state_t *state;
    const link_t *link;
    uint32_t requests[MOST_REQUESTS], responses[MOST_RESPONSES];
    size_t request_count, response_count;
    /* The history's newest accepted response. It may be older than all in the list. */
    const response_t *accepted;
} pairing_window_t;

static request_t *request_in(const pairing_window_t *window, size_t place)
{
    return request_at(window->state, window->requests[place]);
}

static response_t *response_in(const pairing_window_t *window, size_t place)
{
    return response_at(window->state, window->responses[place]);
}

static void join(const pairing_window_t *window, uint32_t request, uint32_t response)
{
    request_at(window->state, request)->response = response;
    response_at(window->state, response)->request = request;
}

/* Rule 1 undoes the recent pairs. Older pairs stay as they are, because the records that decided them may
 * have left the window. */
static void undo_recent_pairs(const pairing_window_t *window, int64_t now_ns)
{
    const rules_t *rules = &window->state->rules;
    for (size_t r = 0; r < MIN(window->response_count, MOST_UNDONE_PAIRS); r++) {
        response_t *response = response_in(window, r);
        if (response->request < window->requests[window->request_count - 1] ||
            now_ns - started_at(response) > longest_correction_ns(rules))
            continue;
        request_t *request = request_at(window->state, response->request);
        if (request->response == window->responses[r])
            request->response = 0;
        if (request->late_reject == window->responses[r])
            request->late_reject = 0;
        request->has_rejected_copy &= !response->rejects_copy;
        response->rejects_copy = false;
        response->request = 0;
    }
}

static bool is_running_at(const response_t *response, int64_t time_ns)
{
    return response && !response->is_reject && started_at(response) <= time_ns + REORDERING_NS &&
           (!response->serials[STEP_END] || last_heard_at(response) >= time_ns - REORDERING_NS);
}

static bool has_start(const response_t *response)
{
    return response->is_reject || response->serials[STEP_ACKNOWLEDGE];
}

/* Returns how many nanoseconds the response is from the time at which an answer to the request is expected,
 * or NEVER if the response cannot answer that request. */
static int64_t timing_error_of(const pairing_window_t *window, const request_t *request,
                               const response_t *response)
{
    const rules_t *rules = &window->state->rules;
    int64_t usual_ns = window->link->latency_ns;
    int64_t delay_ns = started_at(response) - asked_at(request);
    int64_t tolerance_ns =
        has_start(response) ? MAX(rules->copy_window_ns, rules->ack_timeout_ns) : REORDERING_NS;
    if (delay_ns > 2 * rules->request_timeout_ns || delay_ns < MIN(usual_ns, 0) - tolerance_ns)
        return NEVER;
    /* Records in one packet have the same time, so their order breaks the tie. */
    bool comes_first = first_serial_of(response) < request->serial;
    return ABS(delay_ns - (has_start(response) ? usual_ns : 0)) + comes_first;
}

/* The Reject of a duplicate may overtake the first request's Acknowledge, but not by long. */
static bool may_reject_duplicate_of(const pairing_window_t *window, const response_t *reject,
                                    const response_t *response)
{
    return reject->is_reject && (says_number_in_use(reject) || !reject->reject_code) &&
           (!has_start(response) ||
            started_at(response) - started_at(reject) <= 2 * window->state->rules.ack_timeout_ns);
}

/* A sensor answers requests in order. Once it has answered a later request, an older one gets no answer. */
static bool is_skipped(const pairing_window_t *window, uint32_t request_index, const response_t *response)
{
    const request_t *request = request_at(window->state, request_index);
    for (size_t r = 0; r < window->response_count; r++) {
        const response_t *other = response_in(window, r);
        if (other == response || may_reject_duplicate_of(window, other, response) ||
            started_at(other) > started_at(response))
            continue;
        if (other->request ? other->request > request_index : started_at(other) > asked_at(request))
            return true;
    }
    return false;
}

/* Joins the one pair that fits best, by rule 2 if `with_start` is true and else by rule 3. Returns false if
 * there is no such pair. */
static bool join_closest(const pairing_window_t *window, bool with_start)
{
    int64_t lowest_ns = NEVER;
    uint32_t best_request = 0;
    uint32_t best_response = 0;
    for (size_t q = 0; q < window->request_count; q++) {
        for (size_t r = window->response_count; r-- > 0 && !request_in(window, q)->response;) {
            const response_t *response = response_in(window, r);
            int64_t error_ns = response->request || has_start(response) != with_start
                                   ? NEVER
                                   : timing_error_of(window, request_in(window, q), response);
            if (error_ns < lowest_ns && !is_skipped(window, window->requests[q], response)) {
                lowest_ns = error_ns;
                best_request = window->requests[q];
                best_response = window->responses[r];
            }
        }
    }
    if (best_response)
        join(window, best_request, best_response);
    return best_response;
}

static bool is_rejected_after(const response_t *reject, const response_t *response)
{
    return says_number_in_use(reject) &&
           (says_number_in_use(response) ||
            (response->serials[STEP_ACKNOWLEDGE] && is_running_at(response, started_at(reject))));
}

/* Rule 4 swaps the responses of two requests so that the later request has the Reject. Several duplicates are
 * rejected in the order in which they were sent. */
static void uncross_duplicates(const pairing_window_t *window)
{
    for (size_t newer = 0; newer < window->request_count; newer++) {
        for (size_t older = newer + 1; older < window->request_count; older++) {
            uint32_t one = request_in(window, newer)->response;
            uint32_t other = request_in(window, older)->response;
            if (one && one < other &&
                is_rejected_after(response_at(window->state, other), response_at(window->state, one))) {
                join(window, window->requests[newer], other);
                join(window, window->requests[older], one);
            }
        }
    }
}

static bool is_soon_after(const pairing_window_t *window, const request_t *request,
                          const response_t *response, int64_t longest_ns)
{
    int64_t delay_ns = started_at(response) - asked_at(request) - window->link->latency_ns;
    int64_t tolerance_ns = window->link->answers ? REORDERING_NS : window->state->rules.ack_timeout_ns;
    return delay_ns >= -tolerance_ns && delay_ns <= longest_ns;
}

/* Rule 5 gives the Reject to a repeated request, and its Acknowledge to the first request. Returns whether
 * the rule fitted. */
static bool move_acknowledge_to_first(const pairing_window_t *window, uint32_t reject_number)
{
    const response_t *reject = response_at(window->state, reject_number);
    int64_t timeout_ns = window->state->rules.ack_timeout_ns;
    for (size_t q = 0; says_number_in_use(reject) && q + 1 < window->request_count; q++) {
        const request_t *repeated = request_in(window, q);
        const request_t *first = request_in(window, q + 1);
        if (is_running_at(response_at(window->state, repeated->response), started_at(reject)) &&
            !first->response && asked_at(repeated) - asked_at(first) <= 2 * timeout_ns &&
            is_soon_after(window, repeated, reject, timeout_ns) &&
            !may_be_rejected_as_copy(window->link, repeated)) {
            join(window, window->requests[q + 1], repeated->response);
            join(window, window->requests[q], reject_number);
            return true;
        }
    }
    return false;
}

/* Rule 6 attaches the Reject to a request that the sensor had accepted. Returns whether the rule fitted. */
static bool end_accepted_request(const pairing_window_t *window, uint32_t reject_number)
{
    response_t *reject = response_at(window->state, reject_number);
    const response_t *response = window->accepted;
    if (says_number_in_use(reject) || !is_running_at(response, started_at(reject)) ||
        has_interrogated(response) || response->request != window->requests[0])
        return false;
    request_t *request = request_in(window, 0);
    if (request->late_reject || (may_be_rejected_as_copy(window->link, request) &&
                                 is_soon_after(window, request, reject, REORDERING_NS)))
        return false;
    request->late_reject = reject_number;
    reject->request = response->request;
    return true;
}

/* Rule 7 handles a request that reached the sensor twice, and so has two answers. If either answer accepts
 * the request, that answer counts. */
static void answer_copy(const pairing_window_t *window, uint32_t response_index)
{
    const rules_t *rules = &window->state->rules;
    response_t *response = response_at(window->state, response_index);
    for (size_t q = 0; q < window->request_count; q++) {
        request_t *request = request_in(window, q);
        if (!request->has_copy || !is_soon_after(window, request, response, rules->copy_window_ns))
            continue;
        if (!response->is_reject) {
            response_t *first_answer = response_at(window->state, request->response);
            if (!first_answer || !first_answer->is_reject ||
                !(response->serials[STEP_ACKNOWLEDGE] || says_number_in_use(first_answer)) ||
                !may_be_rejected_as_copy(window->link, request))
                return;
            join(window, window->requests[q], response_index);
            response = first_answer;
        }
        response->request = window->requests[q];
        response->rejects_copy = request->has_rejected_copy = true;
        return;
    }
}

void pair_up(dialogue_state_t *state, const number_history_t *history, const link_t *link, int64_t now_ns)
{
    pairing_window_t window = {
        .state = state, .link = link, .accepted = response_at(state, history->accepted)};
    int64_t reach_ns = 2 * state->rules.request_timeout_ns + state->rules.copy_window_ns;
    for (uint32_t index = history->response; index && window.response_count < MOST_RESPONSES &&
                                             ABS(now_ns - started_at(response_at(state, index))) <= reach_ns;
         index = response_at(state, index)->earlier)
        window.responses[window.response_count++] = index;
    if (!window.response_count)
        return;
    for (uint32_t index = history->request; index && window.request_count < MOST_REQUESTS &&
                                            ABS(now_ns - asked_at(request_at(state, index))) <= reach_ns;
         index = request_at(state, index)->earlier)
        window.requests[window.request_count++] = index;

    uint32_t paired_before[MOST_RESPONSES];
    for (size_t r = 0; r < window.response_count; r++)
        paired_before[r] = response_in(&window, r)->request;
    if (window.request_count) {
        undo_recent_pairs(&window, now_ns);
        while (join_closest(&window, true) || join_closest(&window, false))
            ;
        uncross_duplicates(&window);
    }
    for (size_t r = window.response_count; r-- > 0;) {
        response_t *response = response_in(&window, r);
        uint32_t index = window.responses[r];
        if (!response->request && window.request_count &&
            !(response->is_reject &&
              (move_acknowledge_to_first(&window, index) || end_accepted_request(&window, index))))
            answer_copy(&window, index);
        if (!response->request && !response->id)
            response->id = ++state->last_id;
    }
    for (size_t r = 0; r < window.response_count; r++) {
        response_t *response = response_in(&window, r);
        response->has_unchecked_report |= response->has_noted_report && response->request != paired_before[r];
    }
}
