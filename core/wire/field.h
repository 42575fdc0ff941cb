/* An entry of the tables in fields/, with what follows from it and from its place among the others.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FIELD_H
#define ASTERIX007_FIELD_H

#include "fields/schema.h"

typedef struct field {
    const struct field *parent, *children;
    size_t child_count;
    unsigned id;                 /* dense */
    unsigned slot;               /* of its item or register */
    uint8_t first_octet, octets; /* octets is 0 if the size is not fixed */
    uint8_t shift;               /* of the element within those octets */
    uint8_t exact_decimals;      /* enough to print any value of a quantity without rounding */
    uint8_t brief_decimals;      /* enough to tell its values apart */
    bool is_plain;               /* its bits always are its value */
    bool can_be_faulty;          /* some value of it, or of a descendant, deserves a finding */
    uint64_t mask;               /* after the shift */
    /* A range of raw values that deserve no finding. Others may not either. */
    uint32_t first_sound, sound_count;
    /* A chain of the children that can be faulty. */
    const struct field *first_suspect, *next_suspect;
    spec_t spec;
} field_t;

#endif
