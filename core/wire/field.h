/* A field is an item, a subfield, an entry, a register or an element. It holds its entry from the tables in
 * fields/, and what layout_init() works out from that entry and from its place among the others.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FIELD_H
#define ASTERIX007_FIELD_H

#include "fields/schema.h"

typedef struct field {
    const struct field *parent, *children;
    size_t child_count;
    unsigned id;   /* All fields are numbered from 0, without gaps. */
    unsigned slot; /* The index of the item or register that the field belongs to; see SLOT_COUNT. */
    /* The offset and the count of the field's octets within its item, subfield, entry or register. The count
     * is 0 if the size is not fixed. */
    uint8_t first_octet, octets;
    uint8_t shift;          /* How many bits follow the element in its last octet. */
    uint8_t exact_decimals; /* The decimals that print any value of a quantity without rounding. */
    uint8_t brief_decimals; /* The decimals that are enough to tell the values of a quantity apart. */
    bool is_plain;          /* The element's raw value is always its value, and needs no interpretation. */
    bool can_be_faulty;     /* Some value of this field, or of a field within it, causes a finding. */
    uint64_t mask;          /* The mask for the element's bits, after the shift. */
    /* These raw values never cause a finding. A value outside the range must be checked in full. */
    uint32_t first_valid, valid_count;
    /* The children that can be faulty form a list. These are the first such child, and the next such
     * sibling. */
    const struct field *first_to_check, *next_to_check;
    spec_t spec;
} field_t;

#endif
