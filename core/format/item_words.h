/* Summarises an item or a register in one line. Wireshark's tree shows this text while the item is collapsed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ITEM_WORDS_H
#define ASTERIX007_ITEM_WORDS_H

#include "core/format/value_words.h"

/* Adds those values of an item, subfield, entry or register that are worth mentioning. */
void add_summary(text_t *text, const record_t *record, const part_t *part);

/* Adds a description of the ACAS resolution advisory in register 3,0. */
void add_advisory(text_t *text, const record_t *record, const uint8_t *advisory);

#endif
