/* The name of a field, and the value of an element, in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VALUE_WORDS_H
#define ASTERIX007_VALUE_WORDS_H

#include "core/format/text.h"
#include "core/wire/reading.h"

/* As the specification writes it: I007/040/RHO, or BDS 3,0 threat_range. */
void add_path(text_t *text, const field_t *field);

/* The field's display filter name without "asterix007.", such as 040.rho. */
text_t filter_name_of(const field_t *field);

/* 25/201 */
void add_station(text_t *text, uint32_t sac_sic);

static inline text_t station_name(uint32_t sac_sic)
{
    text_t name;
    text_start(&name);
    add_station(&name, sac_sic);
    return name;
}

/* 23:58:00.250 */
void add_time_of_day(text_t *text, double seconds);

/* 4,0 */
void add_register_address(text_t *text, uint8_t address);
/* 4,0 (Selected vertical intention) */
void add_register_name(text_t *text, uint8_t address);

/* Briefly, from the octets of I007/040, 042 and 420: "42 NM 118°", "X 3 Y -4 NM" and "80-120 NM 335-345°". */
void add_polar(text_t *text, const uint8_t *position);
void add_cartesian(text_t *text, const uint8_t *position);
void add_window(text_t *text, const uint8_t *window);

/* With its unit; a quantity gets at most `decimals`. */
void add_value(text_t *text, const field_t *element, const reading_t *reading, unsigned decimals);

/* The same, briefly, for an element whose value does not depend on its record. */
void add_raw_value(text_t *text, const field_t *element, uint64_t raw);

/* " (garbled)" and the like, or nothing: a code that the sensor itself doubts must not pass for a good one.
 */
void add_doubts(text_t *text, const record_t *record, const field_t *code, const uint8_t *base);

#endif
