/* Fields and their values in words: what a folded line of the tree says.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUMMARY_H
#define ASTERIX007_SUMMARY_H

#include "plugin/text.h"
#include "plugin/wire/reading.h"

/* As the specification writes it: I007/040/RHO, or BDS 3,0 threat_range. */
void add_path(text_t *text, const field_t *field);

/* 4,0 */
void add_register_address(text_t *text, uint8_t address);
/* 4,0 (Selected vertical intention) */
void add_register_name(text_t *text, uint8_t address);

/* With its unit; a quantity gets at most `decimals`. */
void add_value(text_t *text, const field_t *element, const reading_t *reading, unsigned decimals);

/* The same, briefly, for an element whose value does not depend on its record. */
void add_raw_value(text_t *text, const field_t *element, uint64_t raw);

/* The values in an item, subfield, entry or register that are worth a mention. */
void add_summary(text_t *text, const record_t *record, const part_t *part);

/* Register 3,0 in words. */
void add_advisory(text_t *text, const record_t *record, const uint8_t *advisory);

#endif
