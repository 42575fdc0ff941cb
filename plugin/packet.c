/* Stores the packet's shared state in Wireshark's data for the packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet.h"

#include <epan/proto_data.h>

packet_t *known_packet(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_asterix007, 0);
}

packet_t *packet_of(packet_info *pinfo)
{
    packet_t *packet = known_packet(pinfo);
    if (!packet) {
        packet = wmem_new(pinfo->pool, packet_t);
        *packet = (packet_t){.pinfo = pinfo,
                             .time_ns = packet_time_ns(pinfo),
                             .flow = flow_of(pinfo),
                             .is_first_pass = !PINFO_FD_VISITED(pinfo),
                             .lacks_capture_time = !has_capture_time(pinfo)};
        p_add_proto_data(pinfo->pool, pinfo, proto_asterix007, 0, packet);
    }
    return packet;
}
