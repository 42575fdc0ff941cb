/* The command line of asterix007-report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ARGUMENTS_H
#define ASTERIX007_ARGUMENTS_H

#include "core/records/rows.h"
#include "core/report/judge/limits.h"

/* The outputs before OUTPUT_EVENTS are written from the statistics. The others are written while reading. */
typedef enum {
    OUTPUT_CSV,
    OUTPUT_JSON,
    OUTPUT_HTML,
    OUTPUT_EVENTS,
    OUTPUT_RECORDS,
    OUTPUT_RECORDS_JSON,
    OUTPUT_COUNT
} output_kind_t;

/* The arrays of text end in NULL. */
typedef struct {
    char **inputs;
    char **interfaces; /* NULL unless it monitors, and then there are no inputs */
    char *capture_filter;
    int64_t duration_ns; /* How long to monitor; 0 for no limit. */
    int64_t every_ns;    /* The time between interim reports; 0 for none. */
    char *outputs[OUTPUT_COUNT];
    gboolean appends_events;
    record_columns_t columns[2]; /* The fields of the rows, by row_format_t. */
    char **aircraft;             /* The addresses and callsigns whose rows are kept, or NULL for all rows. */
    double limits[LIMIT_COUNT];
    selection_t selection;
    char **tshark_options;
} arguments_t;

/* Ends the program if they are wrong. They last as long as it does. */
const arguments_t *parse_arguments(char **argv);

bool writes_to_standard_output(const arguments_t *parsed);

#endif
