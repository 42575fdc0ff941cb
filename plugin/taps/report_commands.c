/* The statistics -z asterix007,requests and -z asterix007,health, and the feed for asterix007-report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/report_commands.h"

#include "core/report/collect/certainty.h"
#include "core/report/collect/tap_pipe.h"
#include "core/report/write/csv.h"
#include "core/report/write/summary.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"

#include <epan/stat_tap_ui.h>
#include <wsutil/report_message.h>

typedef struct {
    const char *name;
    observer_draw_t print;
} command_t;

static void print_requests(survey_t *survey, void *user_data _U_)
{
    close_survey(survey);
    write_csv(stdout, survey);
}

static void print_health(survey_t *survey, void *user_data _U_)
{
    health_t *health = health_new(survey);
    judgement_t judgement = judge_health(health, NULL);
    GString *text = g_string_new(NULL);
    write_summary(text, health, &judgement);
    fputs(text->str, stdout);
    g_string_free(text, true);
    clear_judgement(&judgement);
    health_free(health);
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
} feeder_t;

static tap_packet_status pass_on_packet(void *data, packet_info *pinfo, epan_dissect_t *edt _U_,
                                        const void *tap_data, tap_flags_t flags _U_)
{
    const feeder_t *feeder = data;
    const packet_t *packet = tap_data;
    const surveyed_packet_t facts = facts_of(pinfo, packet, true);
    if (has_own_piece(packet) && !wmem_map_contains(feeder->known_flows, &facts.flow)) {
        const flow_name_t name = name_flow(pinfo);
        wmem_map_insert(feeder->known_flows, wmem_memdup(wmem_epan_scope(), &facts.flow, sizeof facts.flow),
                        data);
        feed_flow(stdout, facts.flow, &name);
    }
    feed_packet(stdout, &facts, pinfo->fd->file_off);
    for (unsigned i = 0; i < tapped_count(packet); i++)
        feed_piece(stdout, &tapped_at(packet, i)->piece);
    if (feeder->is_live)
        fflush(stdout);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_start_t start_feed(const char *argument, void *user_data _U_)
{
    const rules_t rules = preferred_rules();
    feeder_t *feeder = wmem_new(wmem_epan_scope(), feeder_t);
    *feeder = (feeder_t){wmem_map_new(wmem_epan_scope(), g_int64_hash, g_int64_equal),
                         strcmp(argument, LIVE_FEED_STATISTIC) == 0};
    feed_greeting(stdout, &rules);
    RETURN_STARTED(!register_tap_listener(PACKET_TAP_NAME, feeder, NULL, TL_REQUIRES_NOTHING, NULL,
                                          pass_on_packet, NULL, NULL));
}

void register_report_commands(void)
{
    static command_t commands[] = {{PROTOCOL_NAME ",requests", print_requests},
                                   {PROTOCOL_NAME ",health", print_health}};
    stat_tap_ui description = {
        .group = REGISTER_STAT_GROUP_GENERIC, .cli_string = FEED_STATISTIC, .tap_init_cb = start_feed};
    register_stat_tap_ui(&description, NULL);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        description.cli_string = commands[i].name;
        description.tap_init_cb = start_command;
        register_stat_tap_ui(&description, &commands[i]);
    }
}
