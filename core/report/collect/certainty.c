/* Says how sure the report can be of a request's outcome.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/certainty.h"

static bool is_for_lack_of_reply(outcome_t outcome)
{
    return outcome == OUTCOME_NO_RESPONSE || outcome == OUTCOME_NEVER_COMPLETED;
}

/* Returns the last moment at which a reply to the request would have counted. */
static int64_t end_of_wait(const dialogue_state_t *state, const transaction_t *transaction)
{
    int64_t heard_ns = transaction->accepted
                           ? MAX(last_heard_at(transaction->accepted), transaction->request->time_ns)
                           : transaction->request->time_ns;
    if (transaction->accepted && transaction->accepted->serials[STEP_END])
        return heard_ns;
    return heard_ns + (transaction->accepted || transaction->request->has_rejected_copy
                           ? state->rules.request_timeout_ns
                           : state->rules.ack_timeout_ns);
}

/* Returns the period in which the capture's clock was set back during the dialogue, or NULL. */
static const capture_loss_t *step_back_in(const collector_t *collector, const transaction_t *transaction,
                                          int64_t end_ns)
{
    const capture_loss_t *step = step_back_after(&collector->capture_losses, transaction->request->serial);
    uint32_t end = transaction->accepted ? transaction->accepted->serials[STEP_END] : 0;
    return step && (end ? step->first_serial < end : step->start_ns <= end_ns) ? step : NULL;
}

static bool may_hide_result(const dialogue_state_t *state, const certainty_t *certainty)
{
    const response_t *response = certainty->transaction.accepted;
    bool may_have_come_late =
        !response->serials[STEP_ACKNOWLEDGE] &&
        response->first_ns - certainty->transaction.request->time_ns > state->rules.request_timeout_ns;
    return certainty->loss_kinds & ~LOSS_BIT(CLOCK_SET_BACK) &&
           (!response->serials[STEP_FINISHED] || response->is_result_cut || may_have_come_late);
}

static bool may_have_timed_out(const dialogue_state_t *state, const response_t *response,
                               const capture_loss_t *step)
{
    return response->step_us[STEP_END] * NS_PER_US + step->step_ns >
           state->rules.request_timeout_ns - NS_PER_S;
}

static certainty_t apply_capture_loss(const collector_t *collector, uint32_t request)
{
    const dialogue_state_t *state = collector_state(collector);
    const capture_losses_t *capture_losses = &collector->capture_losses;
    certainty_t certainty = {.transaction = transaction_of_request(state, request),
                             .seen_until_ns = state->now_ns};
    transaction_t *transaction = &certainty.transaction;
    if (!capture_losses->kinds || transaction->reject)
        return certainty;
    int64_t start_ns = transaction->request->time_ns;
    int64_t end_ns = end_of_wait(state, transaction);
    const capture_loss_t *gap = capture_loss_in(capture_losses, LOSS_FILE_GAP, start_ns + 1, INT64_MAX);
    certainty.loss_kinds = loss_kinds_in(capture_losses, start_ns, end_ns) & ~LOSS_BIT(FILE_GAP);
    const capture_loss_t *later_step = step_back_after(capture_losses, transaction->request->serial);
    if (gap || later_step)
        certainty.seen_until_ns = gap ? gap->start_ns : state->now_ns + later_step->step_ns;
    if (gap && gap->start_ns < end_ns)
        certainty.loss_kinds |= LOSS_BIT(FILE_GAP);
    const capture_loss_t *step = step_back_in(collector, transaction, end_ns);
    if (step)
        certainty.loss_kinds |= LOSS_BIT(CLOCK_SET_BACK);
    transaction->untimed_from_ns = certainty.loss_kinds & LOSS_BIT(CLOCK_SET_BACK) ? INT64_MIN
                                   : gap                                           ? gap->end_ns
                                                                                   : 0;

    certainty.is_cut =
        certainty.loss_kinds & LOSS_BIT(FILE_GAP) && transaction->outcome != OUTCOME_NOT_EXECUTED;
    if (!certainty.is_cut && certainty.loss_kinds) {
        certainty.may_be_capture_loss = is_for_lack_of_reply(transaction->outcome);
        certainty.is_capture_loss =
            certainty.may_be_capture_loss && certainty.loss_kinds & collector->explaining_losses;
        certainty.may_have_ended = transaction->outcome == OUTCOME_PENDING;
        certainty.may_have_failed = transaction->outcome == OUTCOME_COMPLETED &&
                                    (may_hide_result(state, &certainty) ||
                                     (step && may_have_timed_out(state, transaction->accepted, step)));
    }
    if (certainty.is_cut || certainty.is_capture_loss)
        transaction->outcome = OUTCOME_PENDING;
    return certainty;
}

certainty_t certainty_of(const collector_t *collector, uint32_t request)
{
    certainty_t certainty = apply_capture_loss(collector, request);
    const transaction_t *transaction = &certainty.transaction;
    bool is_waiting = transaction->outcome == OUTCOME_PENDING && !transaction->request->response &&
                      !transaction->request->has_rejected_copy &&
                      !(certainty.loss_kinds & ~LOSS_BIT(FILE_GAP));
    certainty.is_unanswered = transaction->outcome == OUTCOME_NO_RESPONSE ||
                              (is_waiting && certainty.seen_until_ns - transaction->request->time_ns >
                                                 DEFAULT_ACK_TIMEOUT_S * NS_PER_S);
    return certainty;
}

/* Returns when the last selected dialogue ends, which may be after the selected time. */
static int64_t end_of_selected(const collector_t *collector)
{
    const dialogue_state_t *state = collector_state(collector);
    int64_t end_ns = collector->selected.last_ns;
    for (uint32_t index = 0; collector->capture_losses.kinds && next_counted_request(state, &index);) {
        const transaction_t transaction = transaction_of_request(state, index);
        end_ns = transaction.reject ? end_ns : MAX(end_ns, end_of_wait(state, &transaction));
    }
    return end_ns;
}

/* A kind of loss explains missing replies only if it can hide them all. One dropped packet does not explain
 * fifty requests without a reply. */
void close_collector(collector_t *collector)
{
    uint32_t maybe_lost_by_capture[LOSS_KINDS] = {0};
    collector_end(collector);
    finish_pauses(collector->pauses, collector->watch,
                  (period_t){collector->whole.first_ns - collector->lead_ns, collector->whole.last_ns},
                  collector->is_interim);
    sort_capture_losses(&collector->capture_losses, collector->selected.first_ns, end_of_selected(collector));
    collector->explaining_losses = 0;
    for (uint32_t index = 0;
         collector->capture_losses.kinds && next_counted_request(collector_state(collector), &index);) {
        const certainty_t certainty = certainty_of(collector, index);
        for (loss_kind_t kind = 0; certainty.may_be_capture_loss && kind < LOSS_KINDS; kind++)
            maybe_lost_by_capture[kind] += certainty.loss_kinds >> kind & 1;
    }
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++)
        collector->explaining_losses |=
            maybe_lost_by_capture[kind] <= collector->capture_losses.records[kind] ? 1U << kind : 0;
}

bool is_near_capture_edge(const collector_t *collector, const response_t *response)
{
    const dialogue_state_t *state = collector_state(collector);
    bool has_start = response->is_reject || response->serials[STEP_ACKNOWLEDGE];
    int64_t longest_wait_ns =
        link_at(state, response->link)->requests ? state->rules.request_timeout_ns : LONGEST_TURN_NS;
    int64_t earliest_ns = started_at(response) - (has_start ? state->rules.ack_timeout_ns : longest_wait_ns);
    int64_t latest_ns =
        response->first_ns + state->rules.ack_timeout_ns; /* The capture points' clocks may differ. */
    return (earliest_ns <= collector->start_ns && latest_ns >= collector->start_ns) ||
           ABS(state->now_ns - response->first_ns) <= state->rules.ack_timeout_ns ||
           capture_loss_in(&collector->capture_losses, LOSS_FILE_GAP, earliest_ns, latest_ns);
}
