/* Writes a record as a row of CSV or a line of JSON. The values are those that Wireshark's fields have.
 *
 * No cell of the CSV needs quotation marks, and none can be taken for a formula: a callsign has only letters,
 * digits, spaces and question marks, and all other values are numbers or digits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ROWS_H
#define ASTERIX007_ROWS_H

#include "core/records/columns.h"
#include "core/wire/scan.h"

#include <stdio.h>

/* A record, and what the capture says about it. */
typedef struct {
    const record_t *record;
    uint32_t frame;
    int64_t time_ns;
    bool has_time;
    uint32_t transaction_id; /* The value of asterix007.txn.id, or 0 if the record belongs to no dialogue. */
} record_row_t;

typedef enum {
    ROWS_AS_CSV,
    ROWS_AS_JSON,
} row_format_t;

typedef struct row_writer row_writer_t;

/* Returns the first line of the CSV, with its line end. The caller frees it. */
char *csv_header(const record_columns_t *columns);

/* The columns and the file must outlast the writer. */
row_writer_t *row_writer_new(row_format_t format, const record_columns_t *columns, FILE *file);
void row_writer_free(row_writer_t *writer);

/* Returns false and sets errno if the file cannot be written. */
bool write_record_row(row_writer_t *writer, const record_row_t *row);

#endif
