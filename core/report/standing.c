/* How far the report can rely on a request's fate.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/standing.h"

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

static bool crosses_step_back(const survey_t *survey, const fate_t *fate, int64_t end_ns)
{
    const blind_spot_t *step = step_back_after(&survey->blindness, fate->request->serial);
    uint32_t end = fate->accepted ? fate->accepted->serials[STEP_END] : 0;
    return step && (end ? step->first_serial < end : step->start_ns <= end_ns);
}

standing_t standing_of(const survey_t *survey, uint32_t request)
{
    const state_t *state = survey_state(survey);
    const blindness_t *blindness = &survey->blindness;
    standing_t standing = {.fate = fate_of_request(state, request), .seen_until_ns = state->now_ns};
    fate_t *fate = &standing.fate;
    if (!blindness->kinds || fate->reject)
        return standing;
    int64_t start_ns = fate->request->time_ns;
    int64_t end_ns = end_of_wait(state, fate);
    const blind_spot_t *gap = blind_spot_in(blindness, BLIND_GAP, start_ns + 1, INT64_MAX);
    standing.blind = blind_kinds_in(blindness, start_ns, end_ns) & ~BLIND(GAP);
    if (gap)
        standing.seen_until_ns = gap->start_ns;
    if (gap && gap->start_ns < end_ns)
        standing.blind |= BLIND(GAP);
    if (crosses_step_back(survey, fate, end_ns))
        standing.blind |= BLIND(CLOCK);
    fate->is_untimed = standing.blind & (BLIND(GAP) | BLIND(CLOCK));

    standing.is_cut = standing.blind & BLIND(GAP) && fate->outcome != OUTCOME_NOT_EXECUTED;
    if (!standing.is_cut && standing.blind) {
        standing.is_suspect = is_for_lack_of_reply(fate->outcome);
        standing.is_excused = standing.is_suspect && standing.blind & survey->excusing_kinds;
        standing.may_have_failed = fate->outcome == OUTCOME_COMPLETED && standing.blind & ~BLIND(CLOCK) &&
                                   (!fate->accepted->serials[STEP_FINISHED] || fate->accepted->is_result_cut);
    }
    if (standing.is_cut || standing.is_excused)
        fate->outcome = OUTCOME_PENDING;
    return standing;
}

/* One dropped packet does not explain fifty requests without a reply. */
void close_survey(survey_t *survey)
{
    uint32_t suspects[BLIND_KINDS] = {0};
    survey_end(survey);
    survey->excusing_kinds = 0;
    for (uint32_t number = 0;
         survey->blindness.kinds && next_counted_request(survey_state(survey), &number);) {
        const standing_t standing = standing_of(survey, number);
        for (blind_kind_t kind = 0; standing.is_suspect && kind < BLIND_KINDS; kind++)
            suspects[kind] += standing.blind >> kind & 1;
    }
    for (blind_kind_t kind = 0; kind < BLIND_KINDS; kind++)
        survey->excusing_kinds |= suspects[kind] <= survey->blindness.records[kind] ? 1U << kind : 0;
}

bool is_at_an_edge(const survey_t *survey, const run_t *run)
{
    const state_t *state = survey_state(survey);
    bool has_start = run->is_reject || run->serials[STEP_ACKNOWLEDGE];
    int64_t longest_wait_ns =
        link_numbered(state, run->link)->requests ? state->rules.request_timeout_ns : LONGEST_TURN_NS;
    int64_t earliest_ns = started_at(run) - (has_start ? state->rules.ack_timeout_ns : longest_wait_ns);
    int64_t latest_ns = run->first_ns + state->rules.ack_timeout_ns; /* where the taps' clocks differ */
    return earliest_ns <= survey->whole.first_ns || latest_ns >= survey->whole.last_ns ||
           blind_spot_in(&survey->blindness, BLIND_GAP, earliest_ns, latest_ns);
}
