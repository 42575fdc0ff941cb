/* Describes the outcome of a request, and how a report differs from what was requested.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTCOME_WORDS_H
#define ASTERIX007_OUTCOME_WORDS_H

#include "core/dialogue/transaction.h"
#include "core/format/text.h"

extern const char *const outcome_names[OUTCOME_COUNT];

/* Adds why the request failed, or nothing if it has not failed. The text leaves out the request number, so
 * that failures of the same kind have the same text. */
void add_failure_reason(text_t *text, const dialogue_state_t *state, const transaction_t *transaction);

/* Adds the position, window, track or address that a request names, and its registers. The text begins with a
 * word, and not with a space. */
void add_subject(text_t *text, const subject_t *subject);

/* Adds which station of the replies is wrong. `own` is the request's link, and `other` is the link that
 * misdirected_answer() returned. */
void add_misdirection(text_t *text, const link_t *own, const link_t *other);

/* Each of these adds a sentence that says how the reports differ from the request's subject. */
void add_outside_window(text_t *text, const subject_t *subject, const record_t *report);
void add_wrong_address(text_t *text, const subject_t *subject, const record_t *report);
void add_wrong_track(text_t *text, const subject_t *subject, const record_t *report);
void add_missing_registers(text_t *text, const subject_t *subject);

#endif
