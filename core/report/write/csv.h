/* A row for each request.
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

/* Empty where it is not known. */
text_t request_cell(const dialogue_state_t *state, const transaction_t *transaction, column_t column);

/* The last column, which may be longer than a text_t: the aircraft that answered the request. */
void append_aircraft_cell(GString *out, const collector_t *collector, const transaction_t *transaction);

/* The collector is closed. */
void write_csv(FILE *file, const collector_t *collector);

#endif
