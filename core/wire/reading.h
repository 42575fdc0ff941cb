/* Interprets an element or a Mode S register within its record. value.h looks at an element alone; the
 * functions here also use the other items of the record, and answer the common questions about a record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READING_H
#define ASTERIX007_READING_H

#include "core/wire/parts.h"
#include "fields/registers.h"

/* The value of an element. */
typedef struct {
    uint64_t raw;
    double number;      /* The value of a quantity in its unit, or an altitude in feet. */
    const char *defect; /* Why the bits give no value although they should; NULL if nothing is wrong. */
} reading_t;

/* read_element() calls this for an element whose raw value needs interpretation. Do not call it directly. */
bool interpret_element(const record_t *record, const part_t *element, reading_t *reading);

/* Reads an element. Returns false if it has no value, because none was sent or because there is a defect. */
static inline bool read_element(const record_t *record, const part_t *element, reading_t *reading)
{
    *reading = (reading_t){.raw = raw_value(element->field, element->base)};
    return element->field->is_plain || interpret_element(record, element, reading);
}

/* The Mode S register that an item or an entry holds. */
typedef struct {
    /* The register's address. For a broadcast, it is the register that the first octet names, if that is a
     * known one. */
    uint8_t address;
    part_t content;         /* Its `field` is NULL if the register is shown as bytes. */
    finding_kind_t refusal; /* Why a known register is shown as bytes; otherwise NO_FINDING. */
} carried_register_t;

/* Finds the register in `carrier`, which is I007/260 or an entry of I007/250. */
carried_register_t carried_register(const part_t *carrier);

/* Steps through the registers that I007/440 asks for or I007/250 delivers. Set `*octet` to NULL before the
 * first call. Each call points it to the octet that holds the entry's BDS address, and stores the register's
 * address in `*bds`. Returns false after the last entry. A broadcast counts as the register that it holds. */
bool next_listed_register(const record_t *record, const uint8_t **octet, uint8_t *bds);

/* The flags V, G and L that precede a code such as Mode 3/A in its item or subfield. For a Mode S target, G
 * may mean that error correction was attempted; it then sets `is_corrected` in place of `is_garbled`. */
typedef struct {
    bool is_not_validated, is_garbled, is_corrected;
    bool is_old; /* The code is smoothed, or comes from an earlier scan of the antenna. */
} doubts_t;

doubts_t doubts_about(const record_t *record, const field_t *code, const uint8_t *base);

/* Returns what a set flag means in this record if that differs from its label, and otherwise NULL. */
static inline const char *other_meaning(const record_t *record, const field_t *flag, uint64_t raw)
{
    return flag->spec.mode_s_label && raw && is_mode_s_target(record) ? flag->spec.mode_s_label : NULL;
}

/* In these three functions, `advisory` points to the start of register 3,0. */
advisory_format_t format_of_advisory(const uint8_t *advisory);
/* Returns whether the format is unassigned, or is TCAS II although I007/020 says that the aircraft has ACAS
 * X. */
bool is_format_in_doubt(const record_t *record, const uint8_t *advisory);
bool is_advisory_active(const uint8_t *advisory);

/* Returns the start of the record's register 3,0, or NULL. Of several, one with an active advisory is
 * preferred. */
const uint8_t *record_advisory(const record_t *record);

/* Returns the emergency that the record's Mode 3/A code announces, or NULL. */
const char *emergency_code_meaning(const record_t *record);

/* Returns the start of a subfield of one of the record's compound items, or NULL if it is absent. */
const uint8_t *record_subfield(const record_t *record, const field_t *subfield);

/* Returns a flag of I007/450/TR, or false if the record lacks that subfield. */
bool result_flag(const record_t *record, const field_t *flag);

/* Returns false only if I007/020/TYP says "No detection". */
bool is_detection(const record_t *report);

/* These find the SAC/SIC of the client and of the sensor, in a request or in a reply. They return false if
 * the record does not give it. */
bool record_client(const record_t *record, uint32_t *station);
bool record_sensor(const record_t *record, uint32_t *station);

/* Returns the I007/030 code that best explains why a Reject was sent, or 0. */
unsigned reject_code(const record_t *reject);

/* Returns the record's first I007/030 code in the range from `first` to `last`, or 0. */
unsigned find_condition(const record_t *record, unsigned first, unsigned last);

#endif
