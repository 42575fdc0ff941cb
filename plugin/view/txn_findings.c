/* Checks the outcome of a request, and the timing and content of a reply.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/txn_findings.h"

#include "core/format/outcome_words.h"
#include "core/format/record_words.h"
#include "core/wire/reading.h"

#define RAISE(txn, kind, ...) raise_finding((txn)->view->findings, (txn)->tree, FINDING_##kind, __VA_ARGS__)
#define RAISE_PLAIN(txn, kind) raise_plain_finding((txn)->view->findings, (txn)->tree, FINDING_##kind)

static void check_registers(const txn_t *txn)
{
    if (!can_count_registers(&txn->transaction) || !missing_register_count(&txn->transaction.subject))
        return;
    text_t message;
    text_start(&message);
    add_missing_registers(&message, &txn->transaction.subject);
    RAISE(txn, MISSING_REGISTERS, "%s", message.chars);
}

static void check_request(const txn_t *txn)
{
    const dialogue_state_t *state = frame_index_state(txn->frames);
    const transaction_t *transaction = &txn->transaction;
    unsigned number = transaction->request->number;
    if (!is_failure(transaction->outcome))
        return;
    if (is_duplicate(transaction))
        RAISE(txn, DUPLICATE, "Duplicate request: #%u is still in use", number);
    if (transaction->outcome == OUTCOME_NO_RESPONSE)
        RAISE(txn, NO_RESPONSE, "No response to request #%u was seen in time", number);
    const link_t *other = misdirected_answer(state, transaction);
    if (other) {
        text_t message;
        text_start(&message);
        add_misdirection(&message, link_at(state, transaction->request->link), other);
        RAISE(txn, OTHER_DESTINATION, "Request #%u: %s", number, message.chars);
    }
    if (transaction->outcome == OUTCOME_NEVER_COMPLETED) {
        RAISE(txn, NEVER_COMPLETED,
              "Request #%u was answered, but no Interrogation Completed was seen in time", number);
        check_registers(txn);
    }
}

/* Returns whether a record that has not been seen can be reported as missing. On the first pass it may still
 * come, unless the link has delivered everything in order so far. */
static bool can_report_missing(const txn_t *txn)
{
    return !txn->is_first_pass || !link_at(frame_index_state(txn->frames), txn->response->link)->has_disorder;
}

static void raise_after_end(const txn_t *txn)
{
    const response_t *response = txn->response;
    const char *name = message_name(txn->view->record->type);
    uint32_t frame = frame_of(txn->frames, response->serials[STEP_END]);
    if (frame)
        RAISE(txn, AFTER_END, "%s after request #%u was completed in frame %u", name, response->number,
              frame);
    else if (response->serials[STEP_END])
        RAISE(txn, AFTER_END, "%s after request #%u was completed", name, response->number);
    else
        RAISE(txn, AFTER_END, "%s after request #%u had ended in %u s of silence", name, response->number,
              (unsigned)(frame_index_state(txn->frames)->rules.request_timeout_ns / NS_PER_S));
}

static void check_timing(const txn_t *txn)
{
    const request_t *request = txn->transaction.request;
    if (!request && can_report_missing(txn))
        RAISE_PLAIN(txn, NO_REQUEST);
    if (txn->entry->role == ROLE_AFTER_END)
        raise_after_end(txn);
    else if (txn->entry->role == ROLE_OVERTAKEN || (request && txn->entry->original_serial < request->serial))
        RAISE_PLAIN(txn, OUT_OF_ORDER);
}

static void compare_with_subject(const txn_t *txn)
{
    static const struct {
        finding_kind_t kind;
        bool (*differs)(const subject_t *, const record_t *);
        void (*explain)(text_t *, const subject_t *, const record_t *);
    } comparisons[] = {
        {FINDING_OUTSIDE_WINDOW, is_outside_window, add_outside_window},
        {FINDING_WRONG_ADDRESS, is_other_aircraft, add_wrong_address},
        {FINDING_WRONG_TRACK, is_other_track, add_wrong_track},
    };
    for (size_t i = 0; i < COUNT_OF(comparisons); i++) {
        if (!comparisons[i].differs(&txn->transaction.subject, txn->view->record))
            continue;
        text_t message;
        text_start(&message);
        comparisons[i].explain(&message, &txn->transaction.subject, txn->view->record);
        raise_finding(txn->view->findings, txn->tree, comparisons[i].kind, "%s", message.chars);
    }
}

static void check_content(const txn_t *txn)
{
    const record_t *reply = txn->view->record;
    unsigned number = txn->response->number;
    text_t message;
    text_start(&message);
    if (result_flag(reply, known.not_executed))
        RAISE(txn, NOT_EXECUTED, "The interrogation of request #%u was not executed", number);
    if (result_flag(reply, known.truncated))
        RAISE(txn, TRUNCATED, "The all-call interrogation of request #%u was truncated", number);

    if (reply->type == TYPE_REJECT && !txn->response->rejects_copy) {
        add_reject_reason(&message, reply);
        RAISE(txn, REJECTED, "Request #%u was rejected: %s", number, message.chars);
    } else if (reply->type == TYPE_ACKNOWLEDGE && add_ambiguity(&message, "", reply)) {
        RAISE(txn, AMBIGUOUS, "Request #%u was acknowledged as ambiguous: %s", number, message.chars);
    } else if (reply->type == TYPE_REPORT && are_reports_its_own(&txn->transaction)) {
        compare_with_subject(txn);
    } else if (reply->type == TYPE_COMPLETED && txn->entry->role != ROLE_AFTER_END &&
               can_report_missing(txn)) {
        if (found_no_target(&txn->transaction))
            RAISE(txn, NO_TARGET, "Request #%u was executed, and no detection was seen", number);
        check_registers(txn);
    }
}

void raise_transaction_findings(const txn_t *txn)
{
    if (!txn->response) {
        check_request(txn);
        return;
    }
    check_timing(txn);
    check_content(txn);
}
