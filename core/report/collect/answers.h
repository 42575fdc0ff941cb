/* Keeps, for each dialogue, the aircraft that its target reports named.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ANSWERS_H
#define ASTERIX007_ANSWERS_H

#include "core/records/aircraft.h"

#include <glib.h>

typedef struct answers answers_t;

answers_t *answers_new(void);
void answers_free(answers_t *answers);

/* `response` is the number of the replies that the target report belongs to. A report without a detection is
 * ignored. */
void note_answer(answers_t *answers, uint32_t response, const record_t *report);

/* Appends each aircraft once, in the order of its first report, as in "3C660C DLH65A;4CA123". */
void append_answers(GString *out, const answers_t *answers, uint32_t response);

#endif
