/* Corrects the UDP and TCP port tables from the preferences of this dissector and the built-in one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/port_sharing.h"

#include "plugin/handover.h"

#include <epan/prefs.h>

#define ASTERIX_PORT 8600

/* The port table of UDP or TCP, and the handles that may be entered in it. */
typedef struct {
    const char *table_name;
    dissector_table_t table;
    dissector_handle_t ours;
    dissector_handle_t built_in; /* This is NULL if the built-in dissector does not use this transport. */
    /* This handle calls our dissector but has the built-in one's name, so that Wireshark shows and saves the
     * user's setting unchanged. */
    dissector_handle_t proxy;
    /* The built-in dissector's port preference was not the default when the last file was read. */
    bool was_customised;
} transport_t;

static transport_t udp, tcp;

static int proxy_for_udp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return call_dissector_only(udp.ours, tvb, pinfo, tree, data);
}

static int proxy_for_tcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return call_dissector_only(tcp.ours, tvb, pinfo, tree, data);
}

/* The ports that the preferences of the two dissectors list for one transport. */
typedef struct {
    const transport_t *transport;
    range_t *our_ports, *built_in_ports;
} port_preferences_t;

static bool is_default_range(const range_t *ports)
{
    return !ports || (ports->nranges == 1 && ports->ranges[0].low == ASTERIX_PORT &&
                      ports->ranges[0].high == ASTERIX_PORT);
}

/* Assigns a port to this dissector, unless the user chose another. An entry that names the built-in dissector
 * looks the same whether its preference or Decode As made it. The entry counts as the user's choice only
 * where the preference cannot have made it. */
static void claim_port(const port_preferences_t *preferences, uint32_t port)
{
    const transport_t *transport = preferences->transport;
    dissector_handle_t current = dissector_get_uint_handle(transport->table, port);
    bool is_changed = dissector_is_uint_changed(transport->table, port);
    bool is_by_preference =
        current && current == transport->built_in && value_is_in_range(preferences->built_in_ports, port);
    if (is_by_preference && is_changed && !is_default_range(preferences->built_in_ports))
        dissector_change_uint(transport->table_name, port, transport->proxy);
    else if (is_changed ? is_by_preference && transport->was_customised
                        : !current || current == transport->built_in)
        dissector_add_uint(transport->table_name, port, transport->ours);
}

/* Returns a port to the built-in dissector while this one is disabled. */
static void release_port(const port_preferences_t *preferences, uint32_t port)
{
    const transport_t *transport = preferences->transport;
    dissector_handle_t current = dissector_get_uint_handle(transport->table, port);
    if (current == transport->proxy)
        dissector_change_uint(transport->table_name, port, transport->built_in);
    else if (current == transport->ours || (!current && !dissector_is_uint_changed(transport->table, port)))
        dissector_add_uint(transport->table_name, port, transport->built_in);
}

static void for_each_port(const range_t *ports, void (*update)(const port_preferences_t *, uint32_t),
                          const port_preferences_t *preferences)
{
    for (unsigned i = 0; ports && i < ports->nranges; i++) {
        for (uint32_t port = ports->ranges[i].low; port <= ports->ranges[i].high; port++)
            update(preferences, port);
    }
}

static void update_port_table(transport_t *transport)
{
    const char *name = transport->table_name;
    const port_preferences_t preferences = {transport, prefs_get_range_value(PROTOCOL_NAME, name),
                                            transport->built_in ? prefs_get_range_value(BUILT_IN_NAME, name)
                                                                : NULL};
    if (proto_is_protocol_enabled(find_protocol_by_id(proto_asterix007))) {
        for_each_port(preferences.our_ports, claim_port, &preferences);
        for_each_port(preferences.built_in_ports, claim_port, &preferences);
    } else {
        for_each_port(preferences.built_in_ports, release_port, &preferences);
    }
    transport->was_customised = !is_default_range(preferences.built_in_ports);
}

static void update_port_tables(void)
{
    update_port_table(&udp);
    update_port_table(&tcp);
}

void share_ports(const char *table_name, dissector_handle_t ours)
{
    transport_t *transport = strcmp(table_name, "udp.port") == 0 ? &udp : &tcp;
    *transport =
        (transport_t){.table_name = table_name, .table = find_dissector_table(table_name), .ours = ours};
    dissector_handle_t current = dissector_get_uint_handle(transport->table, ASTERIX_PORT);
    int built_in_protocol = proto_get_id_by_filter_name(BUILT_IN_NAME);
    if (current && dissector_handle_get_protocol_index(current) == built_in_protocol) {
        transport->built_in = current;
        transport->proxy =
            create_dissector_handle(transport == &udp ? proxy_for_udp : proxy_for_tcp, built_in_protocol);
    }
    dissector_add_uint_range_with_preference(table_name, G_STRINGIFY(ASTERIX_PORT), ours);
    if (transport == &udp)
        register_init_routine(update_port_tables);
}

static bool is_our_port(const transport_t *transport, uint32_t port)
{
    dissector_handle_t current = dissector_get_uint_handle(transport->table, port);
    return current && (current == transport->ours || current == transport->proxy);
}

bool is_our_tcp_port(uint32_t port)
{
    return is_our_port(&tcp, port);
}

bool is_our_udp_flow(uint32_t port, uint32_t other_port)
{
    return is_our_port(&udp, port) && !dissector_is_uint_changed(udp.table, other_port);
}
