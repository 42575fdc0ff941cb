/* Keeps, for each dialogue, the aircraft that its Target Reports named. The CSV and the page list them. The
 * name of an aircraft is stored once, and each dialogue has a linked list of references to those names.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ANSWERS_H
#define ASTERIX007_ANSWERS_H

#include "core/records/aircraft.h"

#include <glib.h>

typedef struct answers answers_t;

answers_t *answers_new(void);
void answers_free(answers_t *answers);

/* Notes the aircraft of a Target Report that belongs to the response with this index in the dialogue state. A
 * report without a detection is ignored. */
void note_answer(answers_t *answers, uint32_t response, const record_t *report);

/* Appends each aircraft of the response once, in the order of its first report, as in "3C660C DLH65A;4CA123".
 */
void append_answers(GString *out, const answers_t *answers, uint32_t response);

#endif
