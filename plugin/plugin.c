/* The plugin's entry point. It defines the symbols that Wireshark looks for, and registers the modules in
 * order.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissector.h"
#include "plugin/handover.h"
#include "plugin/input/fragments.h"
#include "plugin/input/tcp.h"
#include "plugin/input/transport.h"
#include "plugin/single_pass.h"
#include "plugin/taps/export.h"
#include "plugin/taps/flow_graph.h"
#include "plugin/taps/pipe_writer.h"
#include "plugin/taps/report_commands.h"
#include "plugin/taps/report_menu.h"
#include "plugin/taps/response_times.h"
#include "plugin/taps/sensor_tree.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"
#include "plugin/view/aliases.h"
#include "plugin/view/event_tree.h"
#include "plugin/view/expert.h"
#include "plugin/view/registry.h"
#include "plugin/view/txn_tree.h"

int proto_asterix007 = -1;

static void register_protocol(void)
{
    layout_init();
    proto_asterix007 =
        proto_register_protocol("ASTERIX CAT007 Directed Interrogation", PROTOCOL_SHORT_NAME, PROTOCOL_NAME);
    register_single_pass();
    register_block_fields();
    register_table_fields();
    register_expert_fields();
    register_handover_tables();
    register_transports();
    register_tracker();
    register_margin_preferences();
    register_aliases();
    register_transaction_fields();
    register_event_fields();
    register_record_tap();
    register_response_times();
    register_sensor_tree();
    register_flow_graph();
    register_pipe_writer();
    register_report_commands();
    register_report_menu();
    register_export();
}

/* This postdissector runs for every packet of any protocol, because every packet shows that the capture goes
 * on. */
static int end_packet(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    dissect_undelivered_segment(pinfo, tree);
    dissect_undelivered_datagram(tvb, pinfo, tree);
    dissect_misdirected_datagram(tvb, pinfo, tree);
    tap_fragment(pinfo);
    track_end_of_packet(pinfo);
    tap_end_of_packet(pinfo, known_packet(pinfo));
    return 0;
}

static void hand_off(void)
{
    attach_built_in_dissector();
    attach_transports();
    register_postdissector(create_dissector_handle(end_packet, proto_asterix007));
}

DEFINE_PLUGIN(WS_PLUGIN_DESC_DISSECTOR);

G_MODULE_EXPORT void plugin_register(void)
{
    static const proto_plugin plugin = {register_protocol, hand_off};
    proto_register_plugin(&plugin);
}
