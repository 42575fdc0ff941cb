/* Registers a Wireshark field for each item, element and FSPEC bit that the tables in fields/ describe, and
 * keeps the ids for building the tree. A field's name, filter name, type and value labels all follow from its
 * table.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REGISTRY_H
#define ASTERIX007_REGISTRY_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"
#include "plugin/view/label.h"

/* The Wireshark field for one bit of an FSPEC. */
typedef struct {
    int hf;
    cached_label_t labels[2]; /* The labels for the values 0 and 1. */
} fspec_bit_t;

/* The Wireshark fields for the FSPEC of a record or of a compound item. */
typedef struct {
    int hf, ett;
    size_t octets; /* This many octets of the FSPEC have fields for their bits. */
    fspec_bit_t bits[MAX_FRN / FSPEC_BITS * 8];
} fspec_fields_t;

/* What has been registered with Wireshark for one field_t. */
typedef struct {
    int hf, ett;
    const char *name; /* The name that the tree shows. */
    /* For an element of up to eight bits, this holds a label for each raw value. Otherwise it is NULL. */
    cached_label_t *labels;
    int hf_extra; /* The field for an explicit item's length, or for an extended item's later extents. */
    fspec_fields_t *fspec; /* This is NULL unless the field is a compound item. */
} registered_t;

extern registered_t *registered; /* This array is indexed by field_t.id. */
extern fspec_fields_t record_fspecs[UAP_COUNT];

void register_table_fields(void);

#endif
