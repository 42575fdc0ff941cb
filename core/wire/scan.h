/* Finds where a record's items lie: one bounds-checked pass, no allocation.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SCAN_H
#define ASTERIX007_SCAN_H

#include "core/wire/finding.h"
#include "core/wire/layout.h"
#include "core/wire/span.h"
#include "core/wire/value.h"

/* A field on the wire. Elements and nested groups share the base and length of what encloses them. */
typedef struct {
    const field_t *field;
    const uint8_t *base;
    size_t length;
} part_t;

typedef struct {
    const uint8_t *data;
    size_t length;       /* of what could be decoded */
    size_t fspec_length; /* 0 if the FSPEC has no end */
    message_type_t type;
    finding_t fault; /* what ended the scan early; the rest of the block cannot be read */
    size_t item_count;
    uint8_t place[ITEM_COUNT]; /* by slot: 1 + index into items, or 0 */
    part_t items[MAX_FRN];     /* after a fault, the last may be only the beginning of its item */
} record_t;

/* Scans the record at the start of `rest`. */
void scan_record(span_t rest, record_t *record);

/* Returns the length of the record at the start of `rest`, or 0 if scan_record() would find a fault in it.
 * This is much faster, because it does not note where the items lie. */
size_t valid_record_length(span_t rest);

/* Finds one of the items that both UAPs begin with, all of fixed size, without scanning the rest of the
 * record. NULL if the record lacks it or part of it. */
const uint8_t *peek_shared_item(span_t rest, const field_t *item);

/* The octets of the FX chain at the start of `rest`; 0 if its end was not captured. */
size_t fx_chain_length(span_t rest);

/* For all but a field of fixed size that is there whole; use measure(). */
size_t measure_by_form(const field_t *field, span_t rest, finding_t *fault);

/* The octets that can be decoded of the item or subfield at the start of `rest`.
 * Sets `fault` if they are not all of it. */
static inline size_t measure(const field_t *field, span_t rest, finding_t *fault)
{
    return field->octets && field->octets <= rest.captured ? field->octets
                                                           : measure_by_form(field, rest, fault);
}

static inline bool is_flagged(const uint8_t *fspec, size_t ordinal)
{
    return fspec[ordinal / FSPEC_BITS] & 0x80U >> ordinal % FSPEC_BITS;
}

/* NULL if the record lacks it. */
static inline const part_t *record_item(const record_t *record, const field_t *item)
{
    unsigned place = record->place[item->slot];
    return place ? &record->items[place - 1] : NULL;
}

/* Reads an element of a fixed or extended item. False if the record lacks it. */
static inline bool record_value(const record_t *record, const field_t *element, uint32_t *raw)
{
    const part_t *item = record_item(record, element);
    if (!item || (size_t)element->first_octet + element->octets > item->length)
        return false;
    *raw = (uint32_t)raw_value(element, item->base);
    return true;
}

static inline uint32_t record_value_or_zero(const record_t *record, const field_t *element)
{
    uint32_t raw = 0;
    record_value(record, element, &raw);
    return raw;
}

static inline bool is_mode_s_target(const record_t *record)
{
    return record_value_or_zero(record, known.detection_type) >= TYP_FIRST_MODE_S;
}

#endif
