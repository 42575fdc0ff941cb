/* An item or a register in words: what a folded line of the tree says.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ITEM_WORDS_H
#define ASTERIX007_ITEM_WORDS_H

#include "core/format/value_words.h"

/* The values in an item, subfield, entry or register that are worth a mention. */
void add_summary(text_t *text, const record_t *record, const part_t *part);

/* Register 3,0 in words. */
void add_advisory(text_t *text, const record_t *record, const uint8_t *advisory);

#endif
