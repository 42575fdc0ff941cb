/* The Wireshark fields that follow from the tables in fields/.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REGISTRY_H
#define ASTERIX007_REGISTRY_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"
#include "plugin/view/label.h"

typedef struct {
    int hf;
    stock_label_t labels[2];
} fspec_bit_t;

/* An FSPEC, of a record or of a compound item. */
typedef struct {
    int hf, ett;
    size_t octets; /* how many have fields for their bits */
    fspec_bit_t bits[MAX_FRN / FSPEC_BITS * 8];
} fspec_fields_t;

typedef struct {
    int hf, ett;
    const char *name;
    stock_label_t *labels; /* by raw value, of an element of up to eight bits */
    int hf_extra;          /* an explicit item's length, or an extended item's later extents */
    fspec_fields_t *fspec; /* of a compound item */
} registered_t;

extern registered_t *registered; /* by field_t.id */
extern fspec_fields_t record_fspecs[UAP_COUNT];

void register_table_fields(void);

#endif
