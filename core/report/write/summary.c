/* Writes the report as plain text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/write/summary.h"

#include "core/report/write/tables.h"

#define MOST_COLUMNS 8

/* Writes the table in aligned columns, and then frees its cells. */
static void write_text_table(GString *out, table_t table, bool has_title)
{
    unsigned columns = column_count(&table);
    size_t widths[MOST_COLUMNS] = {0};
    for (unsigned i = 0; i < table.cells->len; i++)
        widths[i % columns] = MAX(widths[i % columns], strlen(table.cells->pdata[i]));
    bool has_headings = ((const char *)table.cells->pdata[0])[0];
    if (has_rows(&table))
        g_string_append_printf(out, "\n%s%s", has_title ? table.title : "", has_title ? "\n" : "");
    for (unsigned i = has_headings ? 0 : columns; has_rows(&table) && i < table.cells->len; i++) {
        int width = (int)widths[i % columns];
        g_string_append_printf(out, "  %*s", table.alignment[i % columns] == 'l' ? -width : width,
                               (const char *)table.cells->pdata[i]);
        if (i % columns < columns - 1)
            continue;
        while (out->str[out->len - 1] == ' ')
            g_string_truncate(out, out->len - 1);
        g_string_append_c(out, '\n');
    }
    g_ptr_array_unref(table.cells);
}

void write_summary(GString *out, const link_stats_t *stats, const verdict_t *verdict)
{
    if (result_word(verdict->result)) {
        g_string_append_printf(out, "%s: %s\n", result_word(verdict->result), describe_judged(stats).chars);
        write_text_table(out, checks_table(verdict), false);
        g_string_append_c(out, '\n');
    }
    g_string_append_printf(
        out, "%s\n", is_anything_wrong(stats, verdict) ? "What is wrong" : no_problems_sentence(verdict));
    for (unsigned i = 0; i < stats->incidents->len; i++)
        g_string_append_printf(out, "  %s\n      %s\n", incident_at(stats, i)->text,
                               incident_at(stats, i)->filter);
    for (unsigned i = 0; i < verdict->problems->len; i++)
        g_string_append_printf(out, "  %s\n", (const char *)verdict->problems->pdata[i]);
    char *extent = describe_extent(stats);
    g_string_append_printf(out, "\n%s\n", extent);
    g_free(extent);
    write_text_table(out, settings_table(stats), true);

    for (unsigned i = 0; i < stats->sensors->len; i++) {
        const sensor_stats_t *sensor = sensor_stats(stats, i);
        g_string_append_printf(out, "\nSensor %s", sensor->name);
        write_text_table(out, outcomes_table(sensor), false);
        write_text_table(out, times_table(sensor), false);
        write_text_table(out, facts_table(stats, sensor), false);
    }
    write_text_table(out, network_table(stats), true);
    write_text_table(out, malformed_table(stats), true);
}
