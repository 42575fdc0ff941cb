/* Writes the CSV of requests, with one row for each selected request. The page's table of requests uses the
 * same cells.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CSV_H
#define ASTERIX007_CSV_H

#include "core/dialogue/transaction.h"
#include "core/format/text.h"
#include "core/report/collect/collector.h"

#include <stdio.h>

typedef enum {
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMN_CLIENT,
    COLUMN_SENSOR,
    COLUMN_NUMBER,
    COLUMN_TYPE,
    COLUMN_SUBJECT,
    COLUMN_OUTCOME,
    COLUMN_REASON,
    COLUMN_ACK,
    COLUMN_FINISHED,
    COLUMN_FIRST_REPORT,
    COLUMN_COMPLETED,
    COLUMN_REPORTS,
    COLUMN_ID,
    COLUMN_RETRY_OF,
    COLUMN_COUNT
} column_t;

/* Returns the text of one cell, which is empty if the value is not known. */
text_t request_cell(const dialogue_state_t *state, const transaction_t *transaction, column_t column);

/* Appends the last cell of a row, which lists the aircraft that answered. That cell may be too long for a
 * text_t. */
void append_aircraft_cell(GString *out, const collector_t *collector, const transaction_t *transaction);

/* Call close_collector() or link_stats_new() first. */
void write_csv(FILE *file, const collector_t *collector);

#endif
