/* What an element or a Mode S register means within its record.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READING_H
#define ASTERIX007_READING_H

#include "core/wire/parts.h"
#include "fields/registers.h"

typedef struct {
    uint64_t raw;
    double number;      /* of a quantity or an altitude */
    const char *defect; /* why the bits stand for no value, if they should */
} reading_t;

/* For the elements that are more than their bits; use read_element(). */
bool interpret_element(const record_t *record, const part_t *element, reading_t *reading);

/* False if the element has no value: none was sent, or there is a defect. */
static inline bool read_element(const record_t *record, const part_t *element, reading_t *reading)
{
    *reading = (reading_t){.raw = raw_value(element->field, element->base)};
    return element->field->is_plain || interpret_element(record, element, reading);
}

typedef struct {
    uint8_t address;        /* of a broadcast, the register that its first octet names, if that is known */
    part_t content;         /* field is NULL if it stays as bytes */
    finding_kind_t refusal; /* why a known register stays as bytes */
} carried_register_t;

/* `carrier` is I007/260 or an entry of I007/250. */
carried_register_t carried_register(const part_t *carrier);

/* Steps through the registers that I007/440 asks for or I007/250 delivers. `octet` begins as NULL, and is
 * left on the entry's address. A broadcast counts as the register that it holds. */
bool next_listed_register(const record_t *record, const uint8_t **octet, uint8_t *bds);

/* The flags V, G and L that a code's item or subfield begins with. */
typedef struct {
    bool is_not_validated, is_garbled, is_corrected;
    bool is_old; /* smoothed, or from an earlier scan */
} doubts_t;

doubts_t doubts_about(const record_t *record, const field_t *code, const uint8_t *base);

/* What a set flag means in this record, where that is not its label; otherwise NULL. */
static inline const char *other_meaning(const record_t *record, const field_t *flag, uint64_t raw)
{
    return flag->spec.mode_s_label && raw && is_mode_s_target(record) ? flag->spec.mode_s_label : NULL;
}

/* `advisory` is the start of register 3,0. */
advisory_format_t format_of_advisory(const uint8_t *advisory);
bool is_format_in_doubt(const record_t *record, const uint8_t *advisory);
bool is_advisory_active(const uint8_t *advisory);

/* The start of the register 3,0 that says most about the record's target, or NULL. */
const uint8_t *record_advisory(const record_t *record);

/* What the record's Mode 3/A code announces, or NULL. */
const char *emergency_code_meaning(const record_t *record);

/* The start of a subfield of one of the record's compound items, or NULL. */
const uint8_t *record_subfield(const record_t *record, const field_t *subfield);

/* A flag of I007/450/TR; false if there is none. */
bool result_flag(const record_t *record, const field_t *flag);

/* False only if I007/020/TYP says "No detection". */
bool is_detection(const record_t *report);

/* The SAC/SIC at either end, whichever way the record goes. False if it does not say. */
bool record_client(const record_t *record, uint32_t *station);
bool record_sensor(const record_t *record, uint32_t *station);

/* The code that says most about why a Reject was sent, or 0. */
unsigned reject_code(const record_t *reject);

/* The first I007/030 code from `first` to `last`, or 0. */
unsigned find_condition(const record_t *record, unsigned first, unsigned last);

#endif
