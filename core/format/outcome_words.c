/* Describes the outcome of a request.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/outcome_words.h"

#include "core/format/record_words.h"
#include "core/format/value_words.h"

const char *const outcome_names[OUTCOME_COUNT] = {
    [OUTCOME_PENDING] = "Pending",
    [OUTCOME_COMPLETED] = "Completed",
    [OUTCOME_REJECTED] = "Rejected",
    [OUTCOME_NO_RESPONSE] = "No response",
    [OUTCOME_NEVER_COMPLETED] = "Never completed",
    [OUTCOME_DUPLICATE] = "Duplicate",
    [OUTCOME_NOT_EXECUTED] = "Not executed",
};

void add_misdirection(text_t *text, const link_t *own, const link_t *other)
{
    bool is_to_another = other->client != own->client;
    text_add(text, is_to_another ? "the replies seem to go to " : "the replies seem to come from ");
    add_station(text, is_to_another ? other->client : other->sensor);
    text_add(text, is_to_another ? " (I007/025) instead of " : " (I007/010) instead of ");
    add_station(text, is_to_another ? own->client : own->sensor);
}

void add_failure_reason(text_t *text, const dialogue_state_t *state, const transaction_t *transaction)
{
    const link_t *other = misdirected_answer(state, transaction);
    if (transaction->reject)
        add_reject_code(text, transaction->reject->reject_code, transaction->reject->is_reason_unreadable);
    else if (other)
        add_misdirection(text, link_at(state, transaction->request->link), other);
    else if (transaction->outcome == OUTCOME_NO_RESPONSE)
        text_add(text, is_duplicate(transaction) ? "its number was in use, and no answer was seen"
                                                 : "no reply was seen");
    else if (transaction->outcome == OUTCOME_NOT_EXECUTED)
        text_add(text, "the sensor did not execute the interrogation (I007/450)");
    else if (transaction->outcome == OUTCOME_NEVER_COMPLETED)
        text_add(text, transaction->accepted && has_interrogated(transaction->accepted)
                           ? "interrogated, but no Completed was seen"
                           : "accepted, but nothing more was seen");
}

static void add_measure(text_t *text, const char *prefix, const field_t *element, const uint8_t *base)
{
    text_add(text, prefix);
    add_raw_value(text, element, raw_value(element, base));
}

static void begin_part(text_t *text, size_t start, const char *word)
{
    text_add(text, text->length > start ? "; " : "");
    text_add(text, word);
}

void add_subject(text_t *text, const subject_t *subject)
{
    size_t start = text->length;
    if (subject->window) {
        begin_part(text, start, "window ");
        add_window(text, subject->window);
    }
    if (subject->polar || subject->cartesian) {
        begin_part(text, start, "position ");
        (subject->polar ? add_polar : add_cartesian)(text,
                                                     subject->polar ? subject->polar : subject->cartesian);
    }
    if (subject->track) {
        begin_part(text, start, "track ");
        add_measure(text, "", known.track_number, subject->track);
    }
    if (subject->aircraft) {
        begin_part(text, start, "address ");
        add_measure(text, "", &item_220, subject->aircraft);
    }
    if (subject->register_count)
        begin_part(text, start, "BDS");
    for (size_t i = 0; i < subject->register_count; i++) {
        text_add(text, " ");
        add_register_address(text, subject->registers[i].address);
    }
}

void add_outside_window(text_t *text, const subject_t *subject, const record_t *report)
{
    const uint8_t *position = record_item(report, &item_040)->base;
    add_measure(text, "The target at ", known.rho, position);
    add_measure(text, ", ", known.theta, position);
    add_measure(text, " is outside the requested window, ", known.rho_start, subject->window);
    add_measure(text, " to ", known.rho_end, subject->window);
    add_measure(text, " by ", known.theta_start, subject->window);
    add_measure(text, " to ", known.theta_end, subject->window);
}

void add_wrong_address(text_t *text, const subject_t *subject, const record_t *report)
{
    add_measure(text, "I007/220 is ", &item_220, record_item(report, &item_220)->base);
    add_measure(text, "; the request was for ", &item_220, subject->aircraft);
}

void add_wrong_track(text_t *text, const subject_t *subject, const record_t *report)
{
    add_measure(text, "I007/161 is track ", known.track_number, record_item(report, &item_161)->base);
    add_measure(text, "; the request was for track ", known.track_number, subject->track);
}

void add_missing_registers(text_t *text, const subject_t *subject)
{
    text_add(text, "No report delivered the requested BDS");
    for (size_t i = 0; i < subject->register_count; i++) {
        if (!subject->registers[i].is_delivered) {
            text_add(text, " ");
            add_register_address(text, subject->registers[i].address);
        }
    }
}
