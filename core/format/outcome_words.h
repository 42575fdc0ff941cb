/* What became of a request, in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTCOME_WORDS_H
#define ASTERIX007_OUTCOME_WORDS_H

#include "core/dialogue/transaction.h"
#include "core/format/text.h"

extern const char *const outcome_names[OUTCOME_COUNT];

/* Why it failed, without its number, so that like failures read alike. Nothing if it has not failed. */
void add_failure_reason(text_t *text, const dialogue_state_t *state, const transaction_t *transaction);

/* The position, window, track or address that a request names, and the registers. It begins with a word. */
void add_subject(text_t *text, const subject_t *subject);

/* `other` is what misdirected_answer() gave. */
void add_misdirection(text_t *text, const link_t *own, const link_t *other);

/* How a report differs from the subject. */
void add_outside_window(text_t *text, const subject_t *subject, const record_t *report);
void add_wrong_address(text_t *text, const subject_t *subject, const record_t *report);
void add_wrong_track(text_t *text, const subject_t *subject, const record_t *report);
void add_missing_registers(text_t *text, const subject_t *subject);

#endif
