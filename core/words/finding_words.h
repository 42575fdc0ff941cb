/* The message for each finding in a record: which item, and the numbers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FINDING_WORDS_H
#define ASTERIX007_FINDING_WORDS_H

#include "core/wire/scan.h"
#include "core/words/text.h"

void explain_finding(text_t *text, const record_t *record, const finding_t *finding);

#endif
