/* What Wireshark looks for in a plugin, and the order in which the parts register.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissector.h"
#include "plugin/expert.h"
#include "plugin/export.h"
#include "plugin/handover.h"
#include "plugin/registry.h"
#include "plugin/stats/tap.h"
#include "plugin/track/txn_tree.h"
#include "plugin/transport.h"

#include <gmodule.h>

int proto_asterix007 = -1;

static void register_protocol(void)
{
    layout_init();
    proto_asterix007 =
        proto_register_protocol("ASTERIX CAT007 Directed Interrogation", PROTOCOL_SHORT_NAME, PROTOCOL_NAME);
    register_frame_fields();
    register_table_fields();
    register_expert_fields();
    register_site_tables();
    register_transports();
    register_tracker();
    register_transaction_fields();
    register_statistics();
    register_export();
}

static void hand_off(void)
{
    find_built_in_dissector();
    attach_transports();
}

G_MODULE_EXPORT const char plugin_version[] = ASTERIX007_VERSION;
G_MODULE_EXPORT const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
G_MODULE_EXPORT const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

G_MODULE_EXPORT void plugin_register(void)
{
    static const proto_plugin plugin = {register_protocol, hand_off};
    proto_register_plugin(&plugin);
}

#ifdef WS_PLUGIN_DESC_DISSECTOR
G_MODULE_EXPORT uint32_t plugin_describe(void)
{
    return WS_PLUGIN_DESC_DISSECTOR;
}
#endif
