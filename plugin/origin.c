/* When a packet came, and by which flow.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/origin.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/pdu_tags.h"
#include "core/wire/value.h"
#include "plugin/lower_layers.h"
#include "plugin/service_port.h"

#include <epan/to_str.h>
#include <wiretap/wtap.h>

#define NO_TTL 256

int64_t packet_time_ns(const packet_info *pinfo)
{
    /* A damaged file can hold any time; differences must not overflow. */
    const int64_t limit = INT64_MAX / NS_PER_S / 2 - 4;
    return CLAMP((int64_t)pinfo->abs_ts.secs, 0, limit) * NS_PER_S + pinfo->abs_ts.nsecs;
}

nstime_t time_from_ns(int64_t ns)
{
    return (nstime_t){(time_t)(ns / NS_PER_S), (int)(ns % NS_PER_S)};
}

bool read_pdu_tag(const packet_info *pinfo, uint16_t tag, uint64_t *value)
{
    return is_upper_pdu(pinfo) && find_number_tag(whole_frame(pinfo), tag, value);
}

bool has_capture_time(const packet_info *pinfo)
{
    if (is_upper_pdu(pinfo)) {
        uint64_t is_recorders = pinfo->net_src.type != AT_NONE || pinfo->srcport;
        read_pdu_tag(pinfo, TAG_RECORDER_TIME, &is_recorders);
        return is_recorders;
    }
    return pinfo->dl_src.type != AT_ETHER ||
           memcmp(pinfo->dl_src.data, STATION_TIME_MAC, (size_t)pinfo->dl_src.len) != 0;
}

static unsigned ttl_of(const packet_info *pinfo)
{
    ip_packet_t ip;
    return !is_upper_pdu(pinfo) && find_ip_packet(pinfo, &ip) ? ip.ttl : NO_TTL;
}

uint32_t interface_of(const packet_info *pinfo)
{
    bool has_one =
        pinfo->rec->rec_type == REC_TYPE_PACKET && pinfo->rec->presence_flags & WTAP_HAS_INTERFACE_ID;
    return has_one ? pinfo->rec->rec_header.packet_header.interface_id : 0;
}

/* A recording that was converted to UDP has made-up addresses, and its line in the source port. */
static bool is_converted_to_udp(const packet_info *pinfo)
{
    return pinfo->srcport >= 49152 && pinfo->net_src.type == AT_IPv4 && pinfo->net_dst.type == AT_IPv4 &&
           memcmp(pinfo->net_src.data, "\xc0\x00\x02\x01", 4) == 0 &&
           memcmp(pinfo->net_dst.data, "\xc0\x00\x02\x02", 4) == 0;
}

/* A recording without addresses has its line in the source port. */
static uint16_t port_of(const packet_info *pinfo)
{
    return (uint16_t)(pinfo->net_src.type == AT_NONE ? pinfo->srcport : service_port(pinfo));
}

/* Hashes all that is known of a packet's way below its ports. */
static uint64_t hash_lower_layers(uint64_t hash, const packet_info *pinfo)
{
    const address *addresses[] = {&pinfo->net_src, &pinfo->net_dst, &pinfo->dl_src, &pinfo->dl_dst};
    const link_marks_t link = link_marks_of(pinfo);
    hash = hash_word(hash, (uint64_t)interface_of(pinfo) << 32 | link.interface_index);
    hash = hash_word(hash, (uint64_t)link.vlan << 48 | (uint64_t)link.inner_vlan << 32 |
                               (uint64_t)link.lane << 24 | (uint64_t)link.is_outgoing << 16 | ttl_of(pinfo));
    for (size_t i = 0; i < G_N_ELEMENTS(addresses); i++)
        hash = hash_octets(hash, addresses[i]->data, (size_t)addresses[i]->len);
    return hash;
}

uint64_t flow_of(const packet_info *pinfo)
{
    const uint16_t port = port_of(pinfo);
    const bool is_to_service = port == pinfo->destport;
    const uint64_t line = is_converted_to_udp(pinfo) ? pinfo->srcport : 0;
    uint64_t exported = 0;
    read_pdu_tag(pinfo, TAG_FLOW, &exported);
    const uint64_t hash =
        hash_word(exported >> SOURCE_PORT_BITS, line << 32 | (uint64_t)is_to_service << 16 | port);
    return hash_lower_layers(hash, pinfo) << SOURCE_PORT_BITS |
           (uint16_t)(is_to_service ? pinfo->srcport : pinfo->destport);
}

/* Some kinds of address are text from the packet. */
static void copy_name(char *name, size_t size, const char *text)
{
    g_strlcpy(name, text, size);
    for (; *name; name++)
        *name = g_ascii_isprint(*name) ? *name : (char)'?';
}

static uint64_t mac_number(const address *mac)
{
    return mac->type == AT_ETHER ? big_endian(mac->data, (size_t)mac->len) : 0;
}

/* Only the service's port is named: a client that connects again is still on the same path. */
flow_name_t name_flow(const packet_info *pinfo)
{
    wmem_strbuf_t *via = wmem_strbuf_new(pinfo->pool, "");
    const link_marks_t link = link_marks_of(pinfo);
    uint64_t flow;
    flow_name_t name = {.port = port_of(pinfo),
                        .interface = interface_of(pinfo),
                        .link = link,
                        .ttl = (uint16_t)ttl_of(pinfo),
                        .source_mac = mac_number(&pinfo->dl_src),
                        .destination_mac = mac_number(&pinfo->dl_dst)};
    wmem_strbuf_append_printf(via, "%s %u", pinfo->net_src.type != AT_NONE ? "port" : "line", name.port);
    if (name.interface)
        wmem_strbuf_append_printf(via, ", interface %u", name.interface);
    if (link.interface_index)
        wmem_strbuf_append_printf(via, ", interface index %u", link.interface_index);
    if (link.vlan)
        wmem_strbuf_append_printf(via, ", VLAN %u", link.vlan);
    if (link.inner_vlan)
        wmem_strbuf_append_printf(via, ".%u", link.inner_vlan);
    if (link.lane)
        wmem_strbuf_append_printf(via, ", %s", lane_name(link.lane));
    if (name.ttl != NO_TTL)
        wmem_strbuf_append_printf(via, ", TTL %u", name.ttl);
    if (pinfo->dl_src.type == AT_ETHER)
        wmem_strbuf_append_printf(via, ", MAC %s", address_to_str(pinfo->pool, &pinfo->dl_src));
    if (read_pdu_tag(pinfo, TAG_FLOW, &flow))
        wmem_strbuf_append_printf(via, ", way %08x", (unsigned)(flow >> 32));
    copy_name(name.source, sizeof name.source, address_to_str(pinfo->pool, &pinfo->net_src));
    copy_name(name.destination, sizeof name.destination, address_to_str(pinfo->pool, &pinfo->net_dst));
    copy_name(name.via, sizeof name.via, wmem_strbuf_get_str(via));
    return name;
}
