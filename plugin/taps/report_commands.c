/* The statistics -z asterix007,requests and -z asterix007,health.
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

typedef struct {
    const char *name;
    observer_draw_t print;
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

/* The observer lasts as long as tshark. */
static tap_start_t start_command(const char *argument, void *user_data)
{
    const command_t *command = user_data;
    const char *rest = argument + strlen(command->name);
    bool is_well_formed = !rest[0] || rest[0] == ',';
    if (!is_well_formed)
        report_failure("-z %s is not known; try %s[,FILTER]", argument, command->name);
    RETURN_STARTED(is_well_formed && observer_start(rest + (rest[0] == ','), command->print, NULL));
}

void register_report_commands(void)
{
    static command_t commands[] = {{PROTOCOL_NAME ",requests", print_requests},
                                   {PROTOCOL_NAME ",health", print_health}};
    stat_tap_ui description = {.group = REGISTER_STAT_GROUP_GENERIC, .tap_init_cb = start_command};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        description.cli_string = commands[i].name;
        register_stat_tap_ui(&description, &commands[i]);
    }
}
