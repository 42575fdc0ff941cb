/* Parses a record, to find where each of its items lies. It reads the FSPEC and measures the items in one
 * pass, checks every bound, and allocates nothing. The values are read later, when they are needed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SCAN_H
#define ASTERIX007_SCAN_H

#include "core/wire/finding.h"
#include "core/wire/layout.h"
#include "core/wire/span.h"
#include "core/wire/value.h"

/* A field as it lies in a record. An element or a nested group has the base and the length of the item,
 * subfield, entry or register that encloses it. */
typedef struct {
    const field_t *field;
    const uint8_t *base;
    size_t length;
} part_t;

/* A parsed record. It points into the packet's octets, and is valid as long as they are. */
typedef struct {
    const uint8_t *data;
    size_t length;       /* The count of octets that could be decoded. */
    size_t fspec_length; /* It is 0 if the FSPEC has no end. */
    message_type_t type;
    /* What stopped the parsing early, if anything. The rest of the block cannot be read then. */
    finding_t fault;
    size_t item_count;
    /* For each slot, 1 plus the item's index in `items`; 0 if the item is absent. */
    uint8_t place[ITEM_COUNT];
    part_t items[MAX_FRN]; /* After a fault, the last part may be only the beginning of its item. */
} record_t;

/* Parses the record at the start of `rest`. */
void scan_record(span_t rest, record_t *record);

/* Returns the length of the record at the start of `rest`, or 0 if scan_record() would find a fault in it.
 * This is much faster, because it does not note where the items lie. */
size_t valid_record_length(span_t rest);

/* Finds one of the items that both UAPs begin with, without parsing the rest of the record. Those items all
 * have a fixed size. Returns NULL if the record lacks the item or a part of it. */
const uint8_t *peek_shared_item(span_t rest, const field_t *item);

/* Returns the length in octets of the FX chain at the start of `rest`, or 0 if its end was not captured. */
size_t fx_chain_length(span_t rest);

/* measure() calls this unless the field has a fixed size and was captured whole. Do not call it directly. */
size_t measure_by_form(const field_t *field, span_t rest, finding_t *fault);

/* Returns how many octets of the item or subfield at the start of `rest` can be decoded. Sets `fault` if that
 * is not the whole field. */
static inline size_t measure(const field_t *field, span_t rest, finding_t *fault)
{
    return field->octets && field->octets <= rest.captured ? field->octets
                                                           : measure_by_form(field, rest, fault);
}

static inline bool is_flagged(const uint8_t *fspec, size_t ordinal)
{
    return fspec[ordinal / FSPEC_BITS] & 0x80U >> ordinal % FSPEC_BITS;
}

/* Returns the item that a field belongs to, or NULL if the record lacks that item. */
static inline const part_t *record_item(const record_t *record, const field_t *item)
{
    unsigned place = record->place[item->slot];
    return place ? &record->items[place - 1] : NULL;
}

/* Reads an element of a fixed or extended item. Returns false if the record lacks the element. */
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
