/* Living beside Wireshark's own ASTERIX dissector.
 *
 * An entry of a port table has an initial and a current dissector. Decode As changes the current one. A port
 * preference removes entries and makes them again without an initial one, whoever held them. So before each
 * file is read, the entries are put right from what the two preferences say.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/neighbour.h"

#include "plugin/handover.h"

#include <epan/prefs.h>

#define ASTERIX_PORT 8600

typedef struct {
    const char *table_name;
    dissector_table_t table;
    dissector_handle_t ours;
    dissector_handle_t built_in; /* NULL if it does not use this transport */
    /* Ours under the built-in's name, so that Wireshark shows and saves the user's setting as it was. */
    dissector_handle_t stand_in;
    bool was_customised; /* the built-in's preference, when the last file was read */
} transport_t;

static transport_t udp, tcp;

static int stand_in_for_udp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return call_dissector_only(udp.ours, tvb, pinfo, tree, data);
}

static int stand_in_for_tcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return call_dissector_only(tcp.ours, tvb, pinfo, tree, data);
}

typedef struct {
    const transport_t *transport;
    range_t *our_ports, *its_ports;
} settings_t;

static bool is_as_shipped(const range_t *ports)
{
    return !ports || (ports->nranges == 1 && ports->ranges[0].low == ASTERIX_PORT &&
                      ports->ranges[0].high == ASTERIX_PORT);
}

/* An entry that names the built-in dissector looks the same whether its preference made it or Decode As did.
 * It is a choice against this dissector only where the preference cannot have made it. */
static void serve_port(const settings_t *settings, uint32_t port)
{
    const transport_t *transport = settings->transport;
    dissector_handle_t holder = dissector_get_uint_handle(transport->table, port);
    bool is_changed = dissector_is_uint_changed(transport->table, port);
    bool is_by_preference =
        holder && holder == transport->built_in && value_is_in_range(settings->its_ports, port);
    if (is_by_preference && is_changed && !is_as_shipped(settings->its_ports))
        dissector_change_uint(transport->table_name, port, transport->stand_in);
    else if (is_changed ? is_by_preference && transport->was_customised
                        : !holder || holder == transport->built_in)
        dissector_add_uint(transport->table_name, port, transport->ours);
}

static void give_port_back(const settings_t *settings, uint32_t port)
{
    const transport_t *transport = settings->transport;
    dissector_handle_t holder = dissector_get_uint_handle(transport->table, port);
    if (holder == transport->stand_in)
        dissector_change_uint(transport->table_name, port, transport->built_in);
    else if (holder == transport->ours || (!holder && !dissector_is_uint_changed(transport->table, port)))
        dissector_add_uint(transport->table_name, port, transport->built_in);
}

static void for_each_port(const range_t *ports, void (*settle)(const settings_t *, uint32_t),
                          const settings_t *settings)
{
    for (unsigned i = 0; ports && i < ports->nranges; i++) {
        for (uint32_t port = ports->ranges[i].low; port <= ports->ranges[i].high; port++)
            settle(settings, port);
    }
}

static void settle_transport(transport_t *transport)
{
    const char *name = transport->table_name;
    const settings_t settings = {transport, prefs_get_range_value(PROTOCOL_NAME, name),
                                 transport->built_in ? prefs_get_range_value(BUILT_IN_NAME, name) : NULL};
    if (proto_is_protocol_enabled(find_protocol_by_id(proto_asterix007))) {
        for_each_port(settings.our_ports, serve_port, &settings);
        for_each_port(settings.its_ports, serve_port, &settings);
    } else {
        for_each_port(settings.its_ports, give_port_back, &settings);
    }
    transport->was_customised = !is_as_shipped(settings.its_ports);
}

static void settle_ports(void)
{
    settle_transport(&udp);
    settle_transport(&tcp);
}

void share_ports(const char *table_name, dissector_handle_t ours)
{
    transport_t *transport = strcmp(table_name, "udp.port") == 0 ? &udp : &tcp;
    *transport =
        (transport_t){.table_name = table_name, .table = find_dissector_table(table_name), .ours = ours};
    dissector_handle_t holder = dissector_get_uint_handle(transport->table, ASTERIX_PORT);
    int built_in_protocol = proto_get_id_by_filter_name(BUILT_IN_NAME);
    if (holder && dissector_handle_get_protocol_index(holder) == built_in_protocol) {
        transport->built_in = holder;
        transport->stand_in = create_dissector_handle(transport == &udp ? stand_in_for_udp : stand_in_for_tcp,
                                                      built_in_protocol);
    }
    dissector_add_uint_range_with_preference(table_name, G_STRINGIFY(ASTERIX_PORT), ours);
    if (transport == &udp)
        register_init_routine(settle_ports);
}

static bool is_our_port(const transport_t *transport, uint32_t port)
{
    dissector_handle_t holder = dissector_get_uint_handle(transport->table, port);
    return holder && (holder == transport->ours || holder == transport->stand_in);
}

bool is_our_tcp_port(uint32_t port)
{
    return is_our_port(&tcp, port);
}

bool is_our_udp_flow(uint32_t port, uint32_t other_port)
{
    return is_our_port(&udp, port) && !dissector_is_uint_changed(udp.table, other_port);
}
