/* Writes the name of a field and the value of an element as text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VALUE_WORDS_H
#define ASTERIX007_VALUE_WORDS_H

#include "core/format/text.h"
#include "core/wire/reading.h"

/* Adds a field's name as the specification writes it, such as I007/040/RHO or BDS 3,0 threat_range. */
void add_path(text_t *text, const field_t *field);

/* Returns the field's display filter name without "asterix007.", such as 040.rho. */
text_t filter_name_of(const field_t *field);

/* Adds a SAC/SIC in decimal, such as 25/201. */
void add_station(text_t *text, uint32_t sac_sic);

static inline text_t station_name(uint32_t sac_sic)
{
    text_t name;
    text_start(&name);
    add_station(&name, sac_sic);
    return name;
}

/* Adds a time such as 23:58:00.250. `seconds` counts from midnight. */
void add_time_of_day(text_t *text, double seconds);

/* Adds a register's address, such as 4,0. */
void add_register_address(text_t *text, uint8_t address);
/* Adds a register's address and title, such as "4,0 (Selected vertical intention)". */
void add_register_name(text_t *text, uint8_t address);

/* These add the octets of I007/040, 042 and 420 in a short form: "42 NM 118°", "X 3 Y -4 NM" and "80-120 NM
 * 335-345°". */
void add_polar(text_t *text, const uint8_t *position);
void add_cartesian(text_t *text, const uint8_t *position);
void add_window(text_t *text, const uint8_t *window);

/* Adds an element's value with its unit. A quantity gets at most `decimals` digits after the point. */
void add_value(text_t *text, const field_t *element, const reading_t *reading, unsigned decimals);

/* Adds a value as add_value() does, with few decimals. The element's value must not depend on the rest of its
 * record. */
void add_raw_value(text_t *text, const field_t *element, uint64_t raw);

/* Adds a remark such as " (garbled)" if the sensor marks a code as doubtful, so that the code is not taken
 * for a good one. Adds nothing for a good code. */
void add_doubts(text_t *text, const record_t *record, const field_t *code, const uint8_t *base);

#endif
