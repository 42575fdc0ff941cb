/* A plugin for the tests. With tshark -z findings, it prints the frame and the text of each of our findings,
 * and asks for no tree. Wireshark's -z expert names no frames, and takes time by the square of the number of
 * texts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/compat.h"

#include <epan/expert.h>
#include <epan/stat_tap_ui.h>

static tap_packet_status print_finding(void *listener _U_, packet_info *pinfo, epan_dissect_t *dissection _U_,
                                       const void *data, tap_flags_t flags _U_)
{
    const expert_info_t *finding = data;
    if (g_strcmp0(finding->protocol, "ASTERIX007") == 0)
        printf("finding %u %s\n", pinfo->num, finding->summary);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_start_t list_findings(const char *argument _U_, void *user_data _U_)
{
    static int listener;
    const GString *error =
        register_tap_listener("expert", &listener, NULL, 0, NULL, print_finding, NULL, NULL);
    RETURN_STARTED(!error);
}

static void register_statistic(void)
{
    stat_tap_ui description = {.cli_string = "findings", .tap_init_cb = list_findings};
    register_stat_tap_ui(&description, NULL);
}

DEFINE_PLUGIN(WS_PLUGIN_DESC_DISSECTOR);

void plugin_register(void)
{
    static const proto_plugin plugin = {register_statistic, NULL};
    proto_register_plugin(&plugin);
}
