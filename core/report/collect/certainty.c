/* How far the report can rely on a request's fate.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/certainty.h"

static bool is_for_lack_of_reply(outcome_t outcome)
{
    return outcome == OUTCOME_NO_RESPONSE || outcome == OUTCOME_NEVER_COMPLETED;
}

/* The last moment at which a reply would have counted. */
static int64_t end_of_wait(const state_t *state, const fate_t *fate)
{
    int64_t heard_ns =
        fate->accepted ? MAX(last_heard_at(fate->accepted), fate->request->time_ns) : fate->request->time_ns;
    if (fate->accepted && fate->accepted->serials[STEP_END])
        return heard_ns;
    return heard_ns + (fate->accepted || fate->request->has_rejected_copy ? state->rules.request_timeout_ns
                                                                          : state->rules.ack_timeout_ns);
}

/* NULL if there is none within its dialogue. */
static const capture_loss_t *step_back_in(const survey_t *survey, const fate_t *fate, int64_t end_ns)
{
    const capture_loss_t *step = step_back_after(&survey->capture_losses, fate->request->serial);
    uint32_t end = fate->accepted ? fate->accepted->serials[STEP_END] : 0;
    return step && (end ? step->first_serial < end : step->start_ns <= end_ns) ? step : NULL;
}

static bool may_hide_result(const state_t *state, const standing_t *standing)
{
    const run_t *run = standing->fate.accepted;
    bool may_have_come_late =
        !run->serials[STEP_ACKNOWLEDGE] &&
        run->first_ns - standing->fate.request->time_ns > state->rules.request_timeout_ns;
    return standing->loss_kinds & ~LOSS_BIT(CLOCK_SET_BACK) &&
           (!run->serials[STEP_FINISHED] || run->is_result_cut || may_have_come_late);
}

static bool may_have_timed_out(const state_t *state, const run_t *run, const capture_loss_t *step)
{
    return run->step_us[STEP_END] * NS_PER_US + step->step_ns > state->rules.request_timeout_ns - NS_PER_S;
}

standing_t standing_of(const survey_t *survey, uint32_t request)
{
    const state_t *state = survey_state(survey);
    const capture_losses_t *capture_losses = &survey->capture_losses;
    standing_t standing = {.fate = fate_of_request(state, request), .seen_until_ns = state->now_ns};
    fate_t *fate = &standing.fate;
    if (!capture_losses->kinds || fate->reject)
        return standing;
    int64_t start_ns = fate->request->time_ns;
    int64_t end_ns = end_of_wait(state, fate);
    const capture_loss_t *gap = capture_loss_in(capture_losses, LOSS_FILE_GAP, start_ns + 1, INT64_MAX);
    standing.loss_kinds = loss_kinds_in(capture_losses, start_ns, end_ns) & ~LOSS_BIT(FILE_GAP);
    const capture_loss_t *later_step = step_back_after(capture_losses, fate->request->serial);
    if (gap || later_step)
        standing.seen_until_ns = gap ? gap->start_ns : state->now_ns + later_step->step_ns;
    if (gap && gap->start_ns < end_ns)
        standing.loss_kinds |= LOSS_BIT(FILE_GAP);
    const capture_loss_t *step = step_back_in(survey, fate, end_ns);
    if (step)
        standing.loss_kinds |= LOSS_BIT(CLOCK_SET_BACK);
    fate->untimed_from_ns = standing.loss_kinds & LOSS_BIT(CLOCK_SET_BACK) ? INT64_MIN
                            : gap                                          ? gap->end_ns
                                                                           : 0;

    standing.is_cut = standing.loss_kinds & LOSS_BIT(FILE_GAP) && fate->outcome != OUTCOME_NOT_EXECUTED;
    if (!standing.is_cut && standing.loss_kinds) {
        standing.is_suspect = is_for_lack_of_reply(fate->outcome);
        standing.is_excused = standing.is_suspect && standing.loss_kinds & survey->excusing_kinds;
        standing.may_have_ended = fate->outcome == OUTCOME_PENDING;
        standing.may_have_failed =
            fate->outcome == OUTCOME_COMPLETED &&
            (may_hide_result(state, &standing) || (step && may_have_timed_out(state, fate->accepted, step)));
    }
    if (standing.is_cut || standing.is_excused)
        fate->outcome = OUTCOME_PENDING;
    return standing;
}

/* The selected requests are followed beyond the selected time. */
static int64_t end_of_selected(const survey_t *survey)
{
    const state_t *state = survey_state(survey);
    int64_t end_ns = survey->selected.last_ns;
    for (uint32_t number = 0; survey->capture_losses.kinds && next_counted_request(state, &number);) {
        const fate_t fate = fate_of_request(state, number);
        end_ns = fate.reject ? end_ns : MAX(end_ns, end_of_wait(state, &fate));
    }
    return end_ns;
}

/* One dropped packet does not explain fifty requests without a reply. */
void close_survey(survey_t *survey)
{
    uint32_t suspects[LOSS_KINDS] = {0};
    survey_end(survey);
    sort_capture_losses(&survey->capture_losses, survey->selected.first_ns, end_of_selected(survey));
    survey->excusing_kinds = 0;
    for (uint32_t number = 0;
         survey->capture_losses.kinds && next_counted_request(survey_state(survey), &number);) {
        const standing_t standing = standing_of(survey, number);
        for (loss_kind_t kind = 0; standing.is_suspect && kind < LOSS_KINDS; kind++)
            suspects[kind] += standing.loss_kinds >> kind & 1;
    }
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++)
        survey->excusing_kinds |= suspects[kind] <= survey->capture_losses.records[kind] ? 1U << kind : 0;
}

bool is_at_an_edge(const survey_t *survey, const run_t *run)
{
    const state_t *state = survey_state(survey);
    bool has_start = run->is_reject || run->serials[STEP_ACKNOWLEDGE];
    int64_t longest_wait_ns =
        link_numbered(state, run->link)->requests ? state->rules.request_timeout_ns : LONGEST_TURN_NS;
    int64_t earliest_ns = started_at(run) - (has_start ? state->rules.ack_timeout_ns : longest_wait_ns);
    int64_t latest_ns = run->first_ns + state->rules.ack_timeout_ns; /* where the taps' clocks differ */
    return (earliest_ns <= survey->start_ns && latest_ns >= survey->start_ns) ||
           ABS(state->now_ns - run->first_ns) <= state->rules.ack_timeout_ns ||
           capture_loss_in(&survey->capture_losses, LOSS_FILE_GAP, earliest_ns, latest_ns);
}
