/* Starts an observer for each -z statistic of the report, and prints its result.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/report_commands.h"

#include "core/report/collect/certainty.h"
#include "core/report/write/csv.h"
#include "core/report/write/summary.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/tap.h"

#include <epan/stat_tap_ui.h>
#include <wsutil/report_message.h>

/* One -z statistic. */
typedef struct {
    const char *name;
    observer_draw_t print; /* This function is called after the last packet. */
    bool prints_rows;      /* The command prints a row for each record while it reads. */
} command_t;

static void print_requests(collector_t *collector, void *user_data _U_)
{
    close_collector(collector);
    write_csv(stdout, collector);
}

static void print_health(collector_t *collector, void *user_data _U_)
{
    link_stats_t *stats = link_stats_new(collector);
    verdict_t verdict = judge_link(stats, NULL);
    GString *text = g_string_new(NULL);
    write_summary(text, stats, &verdict);
    fputs(text->str, stdout);
    g_string_free(text, true);
    clear_verdict(&verdict);
    link_stats_free(stats);
}

static void print_row(const record_row_t *row, void *writer)
{
    write_record_row(writer, row);
}

static void print_last_rows(collector_t *collector, void *user_data _U_)
{
    collector_end(collector);
}

static void start_rows(collector_t *collector)
{
    static record_columns_t columns;
    if (!columns.list)
        g_free(choose_columns(&columns, DEFAULT_FIELDS));
    char *header = csv_header(&columns);
    fputs(header, stdout);
    g_free(header);
    collector_send_rows(collector, print_row, row_writer_new(ROWS_AS_CSV, &columns, stdout));
}

/* The observer is never stopped, because it is needed until tshark exits. */
static tap_start_t start_command(const char *argument, void *user_data)
{
    const command_t *command = user_data;
    const char *rest = argument + strlen(command->name);
    bool is_well_formed = !rest[0] || rest[0] == ',';
    if (!is_well_formed)
        report_failure("-z %s is not known; try %s[,FILTER]", argument, command->name);
    const observer_t *observer =
        is_well_formed ? observer_start(rest + (rest[0] == ','), command->print, NULL) : NULL;
    if (observer && command->prints_rows)
        start_rows(observer_collector(observer));
    RETURN_STARTED(observer != NULL);
}

void register_report_commands(void)
{
    static command_t commands[] = {{PROTOCOL_NAME ",requests", print_requests, false},
                                   {PROTOCOL_NAME ",records", print_last_rows, true},
                                   {PROTOCOL_NAME ",health", print_health, false}};
    stat_tap_ui description = {.group = REGISTER_STAT_GROUP_GENERIC, .tap_init_cb = start_command};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        description.cli_string = commands[i].name;
        register_stat_tap_ui(&description, &commands[i]);
    }
}
