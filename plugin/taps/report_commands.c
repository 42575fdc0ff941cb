/* The statistics -z asterix007,requests and -z asterix007,health, and the tap pipe to asterix007-report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/report_commands.h"

#include "core/report/collect/certainty.h"
#include "core/report/collect/tap_pipe.h"
#include "core/report/write/csv.h"
#include "core/report/write/summary.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/settings.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"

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

typedef struct {
    wmem_map_t *known_flows;
    bool is_live;
} pipe_writer_t;

static tap_packet_status pass_on_packet(void *data, packet_info *pinfo, epan_dissect_t *edt _U_,
                                        const void *tap_data, tap_flags_t flags _U_)
{
    const pipe_writer_t *writer = data;
    const packet_t *packet = tap_data;
    const packet_facts_t facts = facts_of(pinfo, packet, true);
    if (has_own_piece(packet) && !wmem_map_contains(writer->known_flows, &facts.flow)) {
        const flow_name_t name = name_flow(pinfo);
        wmem_map_insert(writer->known_flows, wmem_memdup(wmem_epan_scope(), &facts.flow, sizeof facts.flow),
                        data);
        send_flow(stdout, facts.flow, &name);
    }
    send_packet_facts(stdout, &facts, pinfo->fd->file_off);
    for (unsigned i = 0; i < tapped_count(packet); i++)
        send_piece(stdout, &tapped_at(packet, i)->piece);
    if (writer->is_live)
        fflush(stdout);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_start_t start_tap_pipe(const char *argument, void *user_data _U_)
{
    const rules_t rules = preferred_rules();
    pipe_writer_t *writer = wmem_new(wmem_epan_scope(), pipe_writer_t);
    *writer = (pipe_writer_t){wmem_map_new(wmem_epan_scope(), g_int64_hash, g_int64_equal),
                              strcmp(argument, LIVE_TAP_PIPE_STATISTIC) == 0};
    send_greeting(stdout, &rules);
    GPtrArray *settings = changed_settings();
    for (unsigned i = 0; i < settings->len; i++)
        send_setting(stdout, settings->pdata[i]);
    g_ptr_array_unref(settings);
    RETURN_STARTED(!register_tap_listener(PACKET_TAP_NAME, writer, NULL, TL_REQUIRES_NOTHING, NULL,
                                          pass_on_packet, NULL, NULL));
}

void register_report_commands(void)
{
    static command_t commands[] = {{PROTOCOL_NAME ",requests", print_requests},
                                   {PROTOCOL_NAME ",health", print_health}};
    stat_tap_ui description = {.group = REGISTER_STAT_GROUP_GENERIC,
                               .cli_string = TAP_PIPE_STATISTIC,
                               .tap_init_cb = start_tap_pipe};
    register_stat_tap_ui(&description, NULL);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        description.cli_string = commands[i].name;
        description.tap_init_cb = start_command;
        register_stat_tap_ui(&description, &commands[i]);
    }
}
