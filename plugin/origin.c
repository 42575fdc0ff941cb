/* Computes a packet's time, route and flow from its lower layers or its PDU tags.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/origin.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/value.h"
#include "plugin/lower_layers.h"
#include "plugin/service_port.h"

#include <epan/to_str.h>
#include <wiretap/wtap.h>

/* This value stands for the TTL of a packet that has no IP header. */
#define NO_TTL 256

int64_t packet_time_ns(const packet_info *pinfo)
{
    /* A damaged file can hold any time. The limit keeps the difference of two times from overflowing. */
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
        uint64_t is_recorder_time = pinfo->net_src.type != AT_NONE || pinfo->srcport;
        read_pdu_tag(pinfo, TAG_RECORDER_TIME, &is_recorder_time);
        return is_recorder_time;
    }
    return pinfo->dl_src.type != AT_ETHER ||
           memcmp(pinfo->dl_src.data, STATION_TIME_MAC, (size_t)pinfo->dl_src.len) != 0;
}

uint32_t interface_of(const packet_info *pinfo)
{
    bool has_one =
        pinfo->rec->rec_type == REC_TYPE_PACKET && pinfo->rec->presence_flags & WTAP_HAS_INTERFACE_ID;
    return has_one ? pinfo->rec->rec_header.packet_header.interface_id : 0;
}

/* A recording that was converted to UDP has fixed dummy addresses, and its line number in the source port. */
static bool is_converted_to_udp(const packet_info *pinfo)
{
    return pinfo->srcport >= 49152 && pinfo->net_src.type == AT_IPv4 && pinfo->net_dst.type == AT_IPv4 &&
           memcmp(pinfo->net_src.data, "\xc0\x00\x02\x01", 4) == 0 &&
           memcmp(pinfo->net_dst.data, "\xc0\x00\x02\x02", 4) == 0;
}

static uint64_t mac_number(const address *mac)
{
    /* The test is on the length, because wireless LANs have an address type of their own. */
    return mac->len == 6 ? big_endian(mac->data, 6) : 0;
}

route_t route_of(const packet_info *pinfo)
{
    route_t route;
    if (is_upper_pdu(pinfo) && find_route_tag(whole_frame(pinfo), &route)) {
        route.interface += interface_of(pinfo); /* The exports of several LANs may have been merged. */
        return route;
    }
    ip_packet_t ip;
    /* A recording without addresses has its line number in the source port. */
    return (route_t){mac_number(&pinfo->dl_src),
                     mac_number(&pinfo->dl_dst),
                     interface_of(pinfo),
                     link_marks_of(pinfo),
                     !is_upper_pdu(pinfo) && find_ip_packet(pinfo, &ip) ? ip.ttl : NO_TTL,
                     (uint16_t)(pinfo->net_src.type == AT_NONE ? pinfo->srcport : service_port(pinfo))};
}

static uint64_t hash_addresses_and_link(const packet_info *pinfo, const route_t *route)
{
    const link_marks_t *link = &route->link;
    uint64_t hash = hash_word(0, (uint64_t)route->interface << 32 | link->interface_index);
    hash = hash_word(hash, route->source_mac << 16 | link->vlan);
    hash = hash_word(hash, route->destination_mac << 16 | link->inner_vlan);
    hash = hash_word(hash, (uint64_t)link->lane << 24 | (uint64_t)link->is_outgoing << 16 | route->ttl);
    hash = hash_octets(hash, pinfo->net_src.data, (size_t)pinfo->net_src.len);
    return hash_octets(hash, pinfo->net_dst.data, (size_t)pinfo->net_dst.len);
}

uint64_t hash_below_ports(const packet_info *pinfo)
{
    const route_t route = route_of(pinfo);
    return hash_addresses_and_link(pinfo, &route);
}

uint64_t hash_endpoints(const packet_info *pinfo)
{
    return hash_octets(hash_word(0, pinfo->srcport), pinfo->src.data, (size_t)pinfo->src.len) +
           hash_octets(hash_word(0, pinfo->destport), pinfo->dst.data, (size_t)pinfo->dst.len);
}

uint64_t flow_of(const packet_info *pinfo)
{
    const route_t route = route_of(pinfo);
    const bool is_to_service = route.port == pinfo->destport;
    const uint64_t line = is_converted_to_udp(pinfo) ? pinfo->srcport : 0;
    uint64_t hash = hash_word(hash_addresses_and_link(pinfo, &route),
                              line << 32 | (uint64_t)is_to_service << 16 | route.port);
    uint64_t exported;
    if (read_pdu_tag(pinfo, TAG_FLOW, &exported))
        hash = hash_word(hash, exported >> SOURCE_PORT_BITS);
    return hash << SOURCE_PORT_BITS | (uint16_t)(is_to_service ? pinfo->srcport : pinfo->destport);
}

/* Replaces unprintable characters, because some kinds of address are text from the packet. */
static void copy_name(char *name, size_t size, const char *text)
{
    g_strlcpy(name, text, size);
    for (; *name; name++)
        *name = g_ascii_isprint(*name) ? *name : (char)'?';
}

static const char *describe_route(const packet_info *pinfo, const route_t *route)
{
    const link_marks_t *link = &route->link;
    wmem_strbuf_t *via = wmem_strbuf_new(pinfo->pool, "");
    wmem_strbuf_append_printf(via, "%s %u", pinfo->net_src.type != AT_NONE ? "port" : "line", route->port);
    if (route->interface)
        wmem_strbuf_append_printf(via, ", interface %u", route->interface);
    if (link->interface_index)
        wmem_strbuf_append_printf(via, ", interface index %u", link->interface_index);
    if (link->vlan)
        wmem_strbuf_append_printf(via, ", VLAN %u", link->vlan);
    if (link->inner_vlan)
        wmem_strbuf_append_printf(via, ".%u", link->inner_vlan);
    if (link->lane)
        wmem_strbuf_append_printf(via, ", %s", lane_name(link->lane));
    if (route->ttl != NO_TTL)
        wmem_strbuf_append_printf(via, ", TTL %u", route->ttl);
    if (route->source_mac || pinfo->dl_src.type == AT_ETHER)
        wmem_strbuf_append_printf(via, ", MAC %s", mac_text(route->source_mac).chars);
    /* An export from release 1.2 has no route, so only the flow's hash can name it. The word "way" is kept,
     * because the reports of that release have it in their JSON. */
    uint64_t flow;
    if (route->ttl == NO_TTL && read_pdu_tag(pinfo, TAG_FLOW, &flow))
        wmem_strbuf_append_printf(via, ", way %08x", (unsigned)(flow >> 32));
    return wmem_strbuf_get_str(via);
}

flow_name_t name_flow(const packet_info *pinfo)
{
    const route_t route = route_of(pinfo);
    flow_name_t name = {.source_mac = route.source_mac,
                        .destination_mac = route.destination_mac,
                        .port = route.port,
                        .interface = route.interface,
                        .link = route.link,
                        .ttl = route.ttl};
    copy_name(name.source, sizeof name.source, address_to_str(pinfo->pool, &pinfo->net_src));
    copy_name(name.destination, sizeof name.destination, address_to_str(pinfo->pool, &pinfo->net_dst));
    copy_name(name.via, sizeof name.via, describe_route(pinfo, &route));
    return name;
}
