/* Reads and checks the command line of asterix007-report.
 *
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

/* What the command line asks for. Each array of strings ends in NULL. */
typedef struct {
    char **inputs;
    char **interfaces; /* It is NULL unless the program monitors a link, and then there are no inputs. */
    char *capture_filter;
    int64_t duration_ns;         /* How long to monitor; 0 for no limit. */
    int64_t every_ns;            /* The time between interim reports; 0 for none. */
    char *outputs[OUTPUT_COUNT]; /* The path of each output, or NULL if it is not asked for. */
    gboolean appends;            /* Events and rows are added to their files. */
    record_columns_t columns[2]; /* The fields of the rows, by row_format_t. */
    char **aircraft;             /* The addresses and callsigns whose rows are kept, or NULL for all rows. */
    double limits[LIMIT_COUNT];
    selection_t selection;
    char **tshark_options; /* The arguments that are passed on to tshark. */
} arguments_t;

/* Ends the program with a message if the arguments are wrong. The result lasts as long as the program. */
const arguments_t *parse_arguments(char **argv);

bool writes_to_standard_output(const arguments_t *parsed);

#endif
