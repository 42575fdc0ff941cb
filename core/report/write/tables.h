/* Turns the statistics into tables of text cells. The summary and the page lay out the same tables, so they
 * always show the same figures.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TABLES_H
#define ASTERIX007_TABLES_H

#include "core/report/judge/verdict.h"

#include <string.h>

typedef struct {
    const char *title;
    const char *alignment; /* One letter for each column: l aligns it left, and r aligns it right. */
    /* The strings of the cells, row by row. The first row has the headings, or empty strings. */
    GPtrArray *cells;
} table_t;

static inline unsigned column_count(const table_t *table)
{
    return (unsigned)strlen(table->alignment);
}

static inline bool has_rows(const table_t *table)
{
    return table->cells->len > column_count(table);
}

/* The caller frees `cells` of each table that these functions return. */
table_t checks_table(const verdict_t *verdict);
table_t outcomes_table(const sensor_stats_t *sensor);
table_t times_table(const sensor_stats_t *sensor);
table_t facts_table(const link_stats_t *stats, const sensor_stats_t *sensor);
table_t network_table(const link_stats_t *stats);
table_t settings_table(const link_stats_t *stats);
table_t malformed_table(const link_stats_t *stats);

/* Says how many requests were judged, as in "1,180 requests; 3 more still open at the end of the capture". */
text_t describe_judged(const link_stats_t *stats);

/* Says how many records and requests the report covers, and which time. The caller frees the text. */
char *describe_extent(const link_stats_t *stats);

#endif
