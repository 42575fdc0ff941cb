/* Chooses a packet's service port from the port tables and the ranges of the two ports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/service_port.h"

#include "plugin/lower_layers.h"
#include "plugin/single_pass.h"

/* Linux, Windows and macOS choose a client's port from here upwards. */
#define FIRST_DYNAMIC_PORT 32768
/* A service that sends to more than this many ports below the dynamic range is answering a client that keeps
 * changing its port. */
#define MOST_FIXED_PORTS 64

/* The first destination ports below the dynamic range to which one source port has sent. */
typedef struct {
    uint16_t ports[MOST_FIXED_PORTS];
    unsigned count;
} fixed_ports_t;

static dissector_table_t udp_ports, tcp_ports;
static wmem_map_t *fixed_ports_by_source;

void attach_service_ports(void)
{
    udp_ports = find_dissector_table("udp.port");
    tcp_ports = find_dissector_table("tcp.port");
    fixed_ports_by_source =
        wmem_map_new_autoreset(wmem_epan_scope(), capture_scope(), g_direct_hash, g_direct_equal);
}

bool is_configured_port(const packet_info *pinfo, uint32_t port)
{
    dissector_handle_t handle =
        dissector_get_uint_handle(pinfo->ptype == PT_TCP ? tcp_ports : udp_ports, port);
    return handle && is_asterix_protocol(dissector_handle_get_protocol_index(handle));
}

static bool is_fixed_destination(const packet_info *pinfo)
{
    fixed_ports_t *fixed = wmem_map_lookup(fixed_ports_by_source, GUINT_TO_POINTER(pinfo->srcport));
    if (!fixed) {
        fixed = wmem_new0(capture_scope(), fixed_ports_t);
        wmem_map_insert(fixed_ports_by_source, GUINT_TO_POINTER(pinfo->srcport), fixed);
    }
    for (unsigned i = 0; i < fixed->count; i++) {
        if (fixed->ports[i] == pinfo->destport)
            return true;
    }
    if (fixed->count == MOST_FIXED_PORTS)
        return false;
    fixed->ports[fixed->count++] = (uint16_t)pinfo->destport;
    return true;
}

uint32_t service_port(const packet_info *pinfo)
{
    const uint32_t source = pinfo->srcport, destination = pinfo->destport;
    if (is_configured_port(pinfo, destination))
        return destination;
    const bool is_source_configured = is_configured_port(pinfo, source);
    if (pinfo->ptype == PT_TCP)
        return is_source_configured ? source : MIN(source, destination);
    if (destination >= FIRST_DYNAMIC_PORT)
        return is_source_configured || source < FIRST_DYNAMIC_PORT ? source : destination;
    return is_source_configured && !is_fixed_destination(pinfo) ? source : destination;
}
