/* Raises the events about requests. Requests are stored in the order of time, so their usual deadlines come
 * in that order too, and two indexes are enough to track them. Only a request that must be looked at again
 * gets a deadline_t of its own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/failures.h"

#include "core/dialogue/transaction.h"

/* A recording without times of its own is timed by the stations' I007/140, so its time jumps whenever a
 * station with another clock sends. A timeout may then be only such a jump, and the reply may be in the very
 * packet that caused it. The request therefore gets this much more time, counted from that packet. It covers
 * two clocks that are off in opposite directions, each by the 5 s that the reader of a recording leaves
 * uncorrected. */
#define STATION_TIME_GRACE_NS (10 * NS_PER_S)

/* A time at which the outcome of a request is looked up. */
typedef struct {
    int64_t time_ns;
    uint32_t request;
    /* The deadline is for the first reply, for the Completed, or for neither if it is only a second look. */
    bool is_for_answer, is_for_completion;
    bool is_extended; /* The deadline includes STATION_TIME_GRACE_NS. */
} deadline_t;

struct failures {
    const dialogue_state_t *state;
    const watch_log_t *log;
    sensor_outages_t *sensor_outages;
    /* The first request whose deadline for a reply has not passed, and the first whose deadline for the
     * Completed has not. */
    uint32_t next_answer, next_completion;
    GSequence *deadlines;      /* It holds the additional deadline_t, sorted by time. */
    int64_t first_deadline_ns; /* The time of the first of `deadlines`, or NEVER_NS. */
};

failures_t *failures_new(const dialogue_state_t *state, const watch_log_t *log,
                         sensor_outages_t *sensor_outages)
{
    failures_t *failures = g_new(failures_t, 1);
    *failures = (failures_t){.state = state,
                             .log = log,
                             .sensor_outages = sensor_outages,
                             .next_answer = 1,
                             .next_completion = 1,
                             .deadlines = g_sequence_new(g_free),
                             .first_deadline_ns = NEVER_NS};
    return failures;
}

void failures_free(failures_t *failures)
{
    g_sequence_free(failures->deadlines);
    g_free(failures);
}

static int by_deadline(const void *first, const void *second, void *user_data G_GNUC_UNUSED)
{
    int64_t one = ((const deadline_t *)first)->time_ns;
    int64_t other = ((const deadline_t *)second)->time_ns;
    return (one > other) - (one < other);
}

static void add_deadline(failures_t *failures, deadline_t deadline)
{
    deadline_t *kept = g_new(deadline_t, 1);
    *kept = deadline;
    g_sequence_insert_sorted(failures->deadlines, kept, by_deadline, NULL);
    failures->first_deadline_ns = MIN(failures->first_deadline_ns, deadline.time_ns);
}

static void emit_request_event(const failures_t *failures, event_kind_t kind, uint32_t index,
                               const response_t *reject, int64_t time_ns)
{
    const request_t *request = request_at(failures->state, index);
    event_t event = {.time_ns = time_ns,
                     .span_ns = time_ns - request->time_ns,
                     .request = index,
                     .sensor = link_at(failures->state, request->link)->sensor};
    if (reject) {
        event.reject_code = reject->reject_code;
        event.is_reason_unreadable = reject->is_reason_unreadable;
    }
    announce(failures->log, kind, event);
}

static int64_t completion_deadline(const failures_t *failures, const transaction_t *transaction)
{
    return (transaction->accepted ? last_heard_at(transaction->accepted) : transaction->request->time_ns) +
           failures->state->rules.request_timeout_ns + 1;
}

static void emit_answered_late(const failures_t *failures, uint32_t index, int64_t time_ns)
{
    request_at(failures->state, index)->is_given_up = false;
    emit_request_event(failures, EVENT_ANSWERED_LATE, index, NULL, time_ns);
}

/* Raises events for whatever has changed in the request's outcome. */
static void emit_new_outcome(failures_t *failures, uint32_t index, int64_t time_ns)
{
    static const event_kind_t kinds[OUTCOME_COUNT] = {[OUTCOME_REJECTED] = EVENT_REJECTED,
                                                      [OUTCOME_NOT_EXECUTED] = EVENT_NOT_EXECUTED,
                                                      [OUTCOME_NO_RESPONSE] = EVENT_NO_RESPONSE,
                                                      [OUTCOME_NEVER_COMPLETED] = EVENT_NEVER_COMPLETED};
    const transaction_t transaction = transaction_of_request(failures->state, index);
    request_t *request = request_at(failures->state, index);
    event_kind_t kind = kinds[transaction.outcome];
    bool is_timeout = kind == EVENT_NO_RESPONSE || kind == EVENT_NEVER_COMPLETED;
    bool is_new_failure =
        is_failure(transaction.outcome) && !(request->announced_outcomes & 1U << transaction.outcome);
    if (request->is_given_up && (!is_timeout || (is_new_failure && kind == EVENT_NEVER_COMPLETED)))
        emit_answered_late(failures, index, time_ns);
    if (is_new_failure) {
        if (kind == EVENT_NEVER_COMPLETED &&
            completion_deadline(failures, &transaction) <= failures->state->now_ns)
            time_ns = completion_deadline(failures, &transaction);
        request->announced_outcomes |= (uint8_t)(1U << transaction.outcome);
        request->is_given_up |= is_timeout;
        emit_request_event(failures, kind, index, transaction.reject, time_ns);
    }
    if (transaction.outcome == OUTCOME_PENDING && index < failures->next_completion &&
        !request->has_completion_deadline &&
        completion_deadline(failures, &transaction) > failures->state->now_ns) {
        request->has_completion_deadline = true;
        add_deadline(failures, (deadline_t){completion_deadline(failures, &transaction), index,
                                            .is_for_completion = true});
    }
}

/* Returns whether a record that has not come yet may still pair the response with another request, or with a
 * copy. */
static bool may_be_paired_again(const dialogue_state_t *state, const response_t *response)
{
    const link_t *link = link_at(state, response->link);
    bool may_answer_copy = response->is_reject && (says_number_in_use(response) || !response->reject_code) &&
                           may_be_rejected_as_copy(link, request_at(state, response->request));
    return may_answer_copy || link->latency_ns < 0;
}

void failures_note_reply(failures_t *failures, const arrival_t *arrival, const placement_t *placement)
{
    const dialogue_state_t *state = failures->state;
    const response_t *response = response_at(state, placement->owner);
    const response_t *earlier = response_at(state, placement->superseded);
    if (earlier && earlier->request && !earlier->serials[STEP_END])
        add_deadline(failures,
                     (deadline_t){.time_ns = arrival->time_ns + REORDERING_NS, .request = earlier->request});
    if (!response || !response->request)
        return;
    bool is_given_up = request_at(failures->state, response->request)->is_given_up;
    if (is_given_up && placement->role == ROLE_AFTER_END) {
        emit_answered_late(failures, response->request, arrival->time_ns);
    } else if (is_given_up || response->is_reject || response->is_not_executed) {
        if ((is_given_up || response->is_reject) && may_be_paired_again(state, response))
            add_deadline(failures, (deadline_t){.time_ns = arrival->time_ns + state->rules.ack_timeout_ns,
                                                .request = response->request});
        else
            emit_new_outcome(failures, response->request, arrival->time_ns);
    }
    /* The Reject of a retry can show that an Acknowledge belonged to the first try. */
    uint32_t first_try = response->is_reject ? request_at(state, response->request)->earlier : 0;
    if (first_try && request_at(failures->state, first_try)->is_given_up)
        emit_new_outcome(failures, first_try, arrival->time_ns);
}

static int64_t deadline_of(const failures_t *failures, uint32_t index, int64_t timeout_ns)
{
    return index <= request_count(failures->state) ? request_at(failures->state, index)->time_ns + timeout_ns
                                                   : NEVER_NS;
}

static int64_t answer_due(const failures_t *failures)
{
    return deadline_of(failures, failures->next_answer, failures->state->rules.ack_timeout_ns);
}

static int64_t completion_due(const failures_t *failures)
{
    return deadline_of(failures, failures->next_completion, failures->state->rules.request_timeout_ns + 1);
}

int64_t failures_due(const failures_t *failures)
{
    int64_t answer_ns = answer_due(failures);
    int64_t completion_ns = completion_due(failures);
    return MIN(MIN(answer_ns, completion_ns), failures->first_deadline_ns);
}

static bool needs_more_time(const failures_t *failures, const deadline_t *deadline)
{
    if (deadline->is_extended || !request_at(failures->state, deadline->request)->lacks_capture_time)
        return false;
    const transaction_t transaction = transaction_of_request(failures->state, deadline->request);
    return transaction.outcome == OUTCOME_NO_RESPONSE ||
           (transaction.outcome == OUTCOME_NEVER_COMPLETED &&
            !(transaction.accepted && transaction.accepted->is_superseded));
}

static void pass_deadline(failures_t *failures, deadline_t deadline)
{
    if (needs_more_time(failures, &deadline)) {
        deadline.time_ns = failures->state->now_ns + STATION_TIME_GRACE_NS;
        deadline.is_extended = true;
        add_deadline(failures, deadline);
        return;
    }
    if (deadline.is_for_completion)
        request_at(failures->state, deadline.request)->has_completion_deadline = false;
    emit_new_outcome(failures, deadline.request, deadline.time_ns);
    if (deadline.is_for_answer)
        sensor_outages_note_deadline(failures->sensor_outages, deadline.request, deadline.time_ns);
}

static deadline_t take_first_deadline(failures_t *failures)
{
    GSequenceIter *first = g_sequence_get_begin_iter(failures->deadlines);
    GSequenceIter *next = g_sequence_iter_next(first);
    const deadline_t deadline = *(const deadline_t *)g_sequence_get(first);
    failures->first_deadline_ns =
        g_sequence_iter_is_end(next) ? NEVER_NS : ((const deadline_t *)g_sequence_get(next))->time_ns;
    g_sequence_remove(first);
    return deadline;
}

void failures_see_time(failures_t *failures, int64_t now_ns)
{
    for (int64_t due_ns; (due_ns = failures_due(failures)) <= now_ns;) {
        if (due_ns == answer_due(failures))
            pass_deadline(failures, (deadline_t){due_ns, failures->next_answer++, .is_for_answer = true});
        else if (due_ns == completion_due(failures))
            pass_deadline(failures, (deadline_t){.time_ns = due_ns, .request = failures->next_completion++});
        else
            pass_deadline(failures, take_first_deadline(failures));
    }
}

void failures_forget_deadlines(failures_t *failures)
{
    failures->next_answer = failures->next_completion = request_count(failures->state) + 1;
    g_sequence_remove_range(g_sequence_get_begin_iter(failures->deadlines),
                            g_sequence_get_end_iter(failures->deadlines));
    failures->first_deadline_ns = NEVER_NS;
}
