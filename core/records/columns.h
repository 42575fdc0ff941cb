/* The fields that a row for a record can have. They follow from the tables in fields/, and each is named by
 * its display filter name without "asterix007.".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COLUMNS_H
#define ASTERIX007_COLUMNS_H

#include "core/wire/layout.h"

#include <glib.h>

/* This column is no element. It names the fault of a record that could not be read to its end. */
#define MALFORMED_COLUMN "malformed"

/* Every row begins with these columns, whichever fields are chosen. */
#define FIXED_COLUMNS "frame,time,id,sensor,client"

#define DEFAULT_FIELDS \
    "410,400.rn,140,220,240,070.mode3a,090.fl,040.rho,040.theta,161.tn,020.typ,070.v,070.g,090.v,090.g," \
    "042.x,042.y,030.code," MALFORMED_COLUMN

#define NO_COLUMN UINT_MAX

typedef struct {
    char *name;
    bool can_repeat; /* One record may have several values for this field. */
} record_column_t;

/* The chosen columns, in their order. */
typedef struct {
    GArray *list;             /* It holds record_column_t. */
    unsigned *place_of_field; /* For each field's id, its place in the list, or NO_COLUMN. */
    unsigned place_of_fault;  /* The place of MALFORMED_COLUMN, or NO_COLUMN. */
    bool *is_field_needed; /* For each field's id, whether the field is chosen or contains a chosen field. */
} record_columns_t;

/* `names` are separated by commas. The name of an item, a subfield or a register stands for all its elements,
 * and "all" for every element. Returns NULL, or else a message for the user, which the caller frees.  */
char *choose_columns(record_columns_t *columns, const char *names);

static inline const record_column_t *column_at(const record_columns_t *columns, unsigned place)
{
    return &g_array_index(columns->list, record_column_t, place);
}

#endif
