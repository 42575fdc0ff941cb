/* Pairs requests with runs. Those that are closest to the link's usual delay go together first; then what
 * the remaining Rejects say is taken into account.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/pairing.h"

#define MOST_REQUESTS 4
#define MOST_RUNS 12
#define MOST_LOOSE_RUNS 6
#define NEVER INT64_MAX

typedef struct {
    state_t *state;
    const link_t *link;
    uint32_t requests[MOST_REQUESTS], runs[MOST_RUNS]; /* newest first */
    size_t request_count, run_count;
    const run_t *accepted; /* the newest of the thread, which may be older than these */
} window_t;

static request_t *request_in(const window_t *window, size_t place)
{
    return request_numbered(window->state, window->requests[place]);
}

static run_t *run_in(const window_t *window, size_t place)
{
    return run_numbered(window->state, window->runs[place]);
}

static void join(const window_t *window, uint32_t request, uint32_t run)
{
    request_numbered(window->state, request)->run = run;
    run_numbered(window->state, run)->request = request;
}

/* Older pairs stay as they are: what they were decided by may have left the window. */
static void loosen_pairs(const window_t *window, int64_t now_ns)
{
    const rules_t *rules = &window->state->rules;
    for (size_t r = 0; r < MIN(window->run_count, MOST_LOOSE_RUNS); r++) {
        run_t *run = run_in(window, r);
        if (run->request < window->requests[window->request_count - 1] ||
            now_ns - started_at(run) > rules->copy_window_ns + 2 * rules->ack_timeout_ns)
            continue;
        request_t *request = request_numbered(window->state, run->request);
        if (request->run == window->runs[r])
            request->run = 0;
        if (request->late_reject == window->runs[r])
            request->late_reject = 0;
        request->has_rejected_copy &= !run->rejects_copy;
        run->rejects_copy = false;
        run->request = 0;
    }
}

/* Whether the sensor gets a request's copy too and rejects it, or the copies are only the capture's. Early in
 * a capture, neither is known. */
static bool is_known_to_reject_copies(const link_t *link)
{
    return link->rejected_copies && link->rejected_copies * 4 >= link->copied_requests;
}

static bool may_be_rejected_as_copy(const link_t *link, const request_t *request)
{
    return request->has_copy && (link->copied_requests < 2 || is_known_to_reject_copies(link));
}

static bool is_running_at(const run_t *run, int64_t time_ns)
{
    return run && !run->is_reject && started_at(run) <= time_ns + REORDERING_NS &&
           (!run->serials[STEP_END] || last_heard_at(run) >= time_ns - REORDERING_NS);
}

/* Whether anything but the request's own copy can have made the sensor say that the number is in use. */
static bool has_rival(const window_t *window, const request_t *request, const run_t *reject)
{
    const request_t *earlier = request_numbered(window->state, request->earlier);
    for (size_t r = 0; r < window->run_count; r++) {
        if (is_running_at(run_in(window, r), started_at(reject)))
            return true;
    }
    return is_running_at(window->accepted, started_at(reject)) ||
           (earlier && !earlier->run &&
            asked_at(request) - asked_at(earlier) <= window->state->rules.request_timeout_ns);
}

/* How unlikely it is that the run answers the request. */
static int64_t cost_of(const window_t *window, const request_t *request, const run_t *run)
{
    const link_t *link = window->link;
    const rules_t *rules = &window->state->rules;
    int64_t delay_ns = started_at(run) - asked_at(request);
    int64_t earliest_ns = MIN(link->latency_ns, 0);
    int64_t longest_ns = 2 * rules->request_timeout_ns;
    if (delay_ns > longest_ns)
        return NEVER;
    if (!run->is_reject && !run->serials[STEP_ACKNOWLEDGE]) /* it takes the newest that is left over */
        return delay_ns < earliest_ns - REORDERING_NS ? NEVER : 16 * longest_ns + ABS(delay_ns);

    if (delay_ns < earliest_ns - MAX(rules->copy_window_ns, rules->ack_timeout_ns))
        return NEVER;
    if (says_number_in_use(run) && request->has_copy && is_known_to_reject_copies(link) &&
        !has_rival(window, request, run))
        return NEVER;
    /* Of the two answers to a doubled request, the one that accepts it counts. */
    int64_t cost =
        ABS(delay_ns - link->latency_ns) + (run->is_reject && request->has_copy ? 50 * NS_PER_MS : 0);
    cost += first_serial_of(run) < request->serial; /* where the times are equal, the order decides */
    return delay_ns < 0 && link->latency_ns >= 0 ? 10 * cost : cost;
}

/* The Reject of a duplicate may overtake the first request's Acknowledge, but not by long. */
static bool may_reject_duplicate_of(const window_t *window, const run_t *reject, const run_t *run)
{
    bool is_start_seen = run->is_reject || run->serials[STEP_ACKNOWLEDGE];
    return reject->is_reject && (says_number_in_use(reject) || !reject->reject_code) &&
           (!is_start_seen ||
            started_at(run) - started_at(reject) <= 2 * window->state->rules.ack_timeout_ns);
}

/* A sensor answers in order. Once it has answered something later, an older request gets nothing any more. */
static bool is_passed_over(const window_t *window, uint32_t request_number, const run_t *run)
{
    const request_t *request = request_numbered(window->state, request_number);
    for (size_t r = 0; r < window->run_count; r++) {
        const run_t *other = run_in(window, r);
        if (other == run || may_reject_duplicate_of(window, other, run) ||
            started_at(other) > started_at(run) + (says_number_in_use(run) ? REORDERING_NS : 0))
            continue;
        if (other->request
                ? other->request > request_number
                : started_at(other) > asked_at(request) && !(other->is_reject && request->has_copy))
            return true;
    }
    return false;
}

static bool join_closest(const window_t *window)
{
    int64_t lowest = NEVER;
    uint32_t best_request = 0;
    uint32_t best_run = 0;
    for (size_t q = 0; q < window->request_count; q++) {
        for (size_t r = window->run_count; r-- > 0 && !request_in(window, q)->run;) {
            const run_t *run = run_in(window, r);
            int64_t cost = run->request ? NEVER : cost_of(window, request_in(window, q), run);
            if (cost < lowest && !is_passed_over(window, window->requests[q], run)) {
                lowest = cost;
                best_request = window->requests[q];
                best_run = window->runs[r];
            }
        }
    }
    if (best_run)
        join(window, best_request, best_run);
    return best_run;
}

static bool is_rejected_after(const run_t *reject, const run_t *run)
{
    return says_number_in_use(reject) &&
           (says_number_in_use(run) ||
            (run->serials[STEP_ACKNOWLEDGE] && is_running_at(run, started_at(reject))));
}

/* A duplicate comes after the request that is running, and duplicates are rejected in order. */
static void uncross_duplicates(const window_t *window)
{
    for (size_t newer = 0; newer < window->request_count; newer++) {
        for (size_t older = newer + 1; older < window->request_count; older++) {
            uint32_t one = request_in(window, newer)->run;
            uint32_t other = request_in(window, older)->run;
            if (one && one < other &&
                is_rejected_after(run_numbered(window->state, other), run_numbered(window->state, one))) {
                join(window, window->requests[newer], other);
                join(window, window->requests[older], one);
            }
        }
    }
}

static bool is_soon_after(const window_t *window, const request_t *request, const run_t *run,
                          int64_t longest_ns)
{
    int64_t delay_ns = started_at(run) - asked_at(request) - window->link->latency_ns;
    int64_t leeway_ns = window->link->answers ? REORDERING_NS : window->state->rules.ack_timeout_ns;
    return delay_ns >= -leeway_ns && delay_ns <= longest_ns;
}

/* "The number is in use" shows that a slow Acknowledge, which the repeated request took, was the first one's.
 */
static bool hand_back_acknowledge(const window_t *window, uint32_t reject_number)
{
    const run_t *reject = run_numbered(window->state, reject_number);
    int64_t patience_ns = window->state->rules.ack_timeout_ns;
    for (size_t q = 0; says_number_in_use(reject) && q + 1 < window->request_count; q++) {
        const request_t *repeated = request_in(window, q);
        const request_t *first = request_in(window, q + 1);
        if (is_running_at(run_numbered(window->state, repeated->run), started_at(reject)) && !first->run &&
            asked_at(repeated) - asked_at(first) <= 2 * patience_ns &&
            is_soon_after(window, repeated, reject, patience_ns) &&
            !may_be_rejected_as_copy(window->link, repeated)) {
            join(window, window->requests[q + 1], repeated->run);
            join(window, window->requests[q], reject_number);
            return true;
        }
    }
    return false;
}

/* A sensor may accept a request and then find that it cannot carry it out. */
static bool end_accepted_request(const window_t *window, uint32_t reject_number)
{
    run_t *reject = run_numbered(window->state, reject_number);
    const run_t *run = window->accepted;
    if (says_number_in_use(reject) || !is_running_at(run, started_at(reject)) || has_interrogated(run) ||
        run->request != window->requests[0])
        return false;
    request_t *request = request_in(window, 0);
    if (request->late_reject || (may_be_rejected_as_copy(window->link, request) &&
                                 is_soon_after(window, request, reject, REORDERING_NS)))
        return false;
    request->late_reject = reject_number;
    reject->request = run->request;
    return true;
}

/* A request that reached the sensor twice has two answers. If either accepts it, that one counts. */
static void answer_copy(const window_t *window, uint32_t run_number)
{
    const rules_t *rules = &window->state->rules;
    run_t *run = run_numbered(window->state, run_number);
    for (size_t q = 0; q < window->request_count; q++) {
        request_t *request = request_in(window, q);
        if (!request->has_copy || !is_soon_after(window, request, run, rules->copy_window_ns))
            continue;
        if (!run->is_reject) {
            run_t *first_answer = run_numbered(window->state, request->run);
            if (!first_answer || !first_answer->is_reject || !run->serials[STEP_ACKNOWLEDGE] ||
                !may_be_rejected_as_copy(window->link, request))
                return;
            join(window, window->requests[q], run_number);
            run = first_answer;
        }
        run->request = window->requests[q];
        run->rejects_copy = request->has_rejected_copy = true;
        return;
    }
}

void pair_up(state_t *state, const thread_t *thread, const link_t *link, int64_t now_ns)
{
    window_t window = {.state = state, .link = link, .accepted = run_numbered(state, thread->accepted)};
    int64_t reach_ns = 2 * state->rules.request_timeout_ns + state->rules.copy_window_ns;
    for (uint32_t number = thread->run; number && window.run_count < MOST_RUNS &&
                                        ABS(now_ns - started_at(run_numbered(state, number))) <= reach_ns;
         number = run_numbered(state, number)->earlier)
        window.runs[window.run_count++] = number;
    if (!window.run_count)
        return;
    for (uint32_t number = thread->request;
         number && window.request_count < MOST_REQUESTS &&
         ABS(now_ns - asked_at(request_numbered(state, number))) <= reach_ns;
         number = request_numbered(state, number)->earlier)
        window.requests[window.request_count++] = number;

    uint32_t paired_before[MOST_RUNS];
    for (size_t r = 0; r < window.run_count; r++)
        paired_before[r] = run_in(&window, r)->request;
    if (window.request_count) {
        loosen_pairs(&window, now_ns);
        while (join_closest(&window))
            ;
        uncross_duplicates(&window);
    }
    for (size_t r = window.run_count; r-- > 0;) {
        run_t *run = run_in(&window, r);
        uint32_t number = window.runs[r];
        if (!run->request && window.request_count &&
            !(run->is_reject &&
              (hand_back_acknowledge(&window, number) || end_accepted_request(&window, number))))
            answer_copy(&window, number);
        if (!run->request && !run->id)
            run->id = ++state->last_id;
    }
    for (size_t r = 0; r < window.run_count; r++) {
        run_t *run = run_in(&window, r);
        run->has_unchecked_report |= run->has_noted_report && run->request != paired_before[r];
    }
}
