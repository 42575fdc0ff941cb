/* Reads the headers below ASTERIX. All numbers are big-endian, and sizes are in octets.
 *
 *   Ethernet:   | destination (6) | source (6) | type (2) |
 *   cooked:     | direction (2) | hardware (2) | address length (2) | address (8) | type (2) |
 *   cooked 2:   | type (2) | 0 (2) | interface index (4) | hardware (2) | direction (1) | address (1 + 8) |
 *   VLAN tag:   | priority (4 bits), VLAN (12 bits) | type (2) |
 *   HSR tag:    | network (3 bits), lane (1 bit), size (12 bits) | sequence (2) | type (2) |
 *   PRP:        | IP packet | padding | sequence (2) | LAN (4 bits), size (12 bits) | 88 FB |
 *   ESP:        | index (4) | sequence (4) | payload | padding | pad length (1) | protocol (1) | check |
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layers.h"

#include "core/wire/value.h"

#define IPV4_HEADER 20
#define IPV6_HEADER 40
#define SHORTEST_EXTENSION 8
#define VLAN_TAG 4
#define HSR_TAG 6
#define PRP_TRAILER 6
#define PRP_SUFFIX 0x88fb
#define LONGEST_PADDING 46
#define COOKED_OUTGOING 4
#define ESP_HEADER 8
#define ESP_TRAILER 2

enum {
    ETHER_TYPE_IPV4 = 0x0800,
    ETHER_TYPE_VLAN = 0x8100,
    ETHER_TYPE_IPV6 = 0x86dd,
    ETHER_TYPE_SERVICE_VLAN = 0x88a8,
    ETHER_TYPE_HSR = 0x892f,
    ETHER_TYPE_OLD_SERVICE_VLAN = 0x9100,
};

enum {
    EXTENSION_HOP_BY_HOP = 0,
    EXTENSION_ROUTING = 43,
    EXTENSION_FRAGMENT = 44,
    EXTENSION_AUTHENTICATION = 51,
    EXTENSION_DESTINATION = 60,
};

static uint16_t two_octets(span_t span, size_t offset)
{
    return (uint16_t)big_endian(span.data + offset, 2);
}

static bool is_vlan_tag(unsigned type)
{
    return type == ETHER_TYPE_VLAN || type == ETHER_TYPE_SERVICE_VLAN || type == ETHER_TYPE_OLD_SERVICE_VLAN;
}

/* A PRP trailer is accepted only behind the IP packet, with its suffix and the right size. The size counts
 * from the type field to the trailer's end, and senders differ in how many of the tags they include. The
 * trailer of PRP's first edition is not read: it has no suffix, so one Ethernet checksum in 32,768 would look
 * like it. */
static void read_prp_trailer(span_t packet, size_t tag_octets, link_marks_t *marks)
{
    ip_packet_t ip;
    if (!read_ip(packet, &ip))
        return;
    const size_t first = (size_t)(ip.payload.data - packet.data) + ip.payload.length + PRP_TRAILER;
    for (size_t end = first; end <= packet.captured && end <= first + LONGEST_PADDING; end++) {
        const size_t lan = packet.data[end - 4] >> 4, size = two_octets(packet, end - 4) & 0xfff;
        if (two_octets(packet, end - 2) == PRP_SUFFIX && (lan == 0xa || lan == 0xb) &&
            ((size - end) & 0xfff) <= tag_octets)
            marks->lane = lan == 0xa ? PRP_LAN_A : PRP_LAN_B;
    }
}

static span_t read_tags(unsigned type, span_t tags, link_marks_t *marks)
{
    span_t rest = tags;
    while ((is_vlan_tag(type) || type == ETHER_TYPE_HSR) && rest.captured >= HSR_TAG) {
        const size_t length = type == ETHER_TYPE_HSR ? HSR_TAG : VLAN_TAG;
        const uint16_t value = two_octets(rest, 0);
        if (type == ETHER_TYPE_HSR)
            marks->lane = value & 0x1000 ? HSR_LANE_B : HSR_LANE_A;
        else if (value & 0xfff) /* A tag with VLAN 0 only gives a priority. */
            *(marks->vlan ? &marks->inner_vlan : &marks->vlan) = value & 0xfff;
        type = two_octets(rest, length - 2);
        rest = span_after(rest, length);
    }
    if (type != ETHER_TYPE_IPV4 && type != ETHER_TYPE_IPV6)
        return span_first(rest, 0);
    read_prp_trailer(rest, tags.length - rest.length, marks);
    return rest;
}

span_t read_link(link_type_t type, span_t frame, link_marks_t *marks)
{
    static const size_t headers[] = {[LINK_ETHERNET] = 14,
                                     [LINK_COOKED] = 16,
                                     [LINK_COOKED_2] = 20,
                                     [LINK_LOOPBACK] = 4,
                                     [LINK_RAW_IP] = 0};
    if (type == LINK_UNKNOWN || frame.captured < headers[type])
        return span_first(frame, 0);
    const span_t rest = span_after(frame, headers[type]);
    if (type == LINK_LOOPBACK || type == LINK_RAW_IP)
        return rest;
    if (type == LINK_COOKED_2)
        marks->interface_index = (uint32_t)big_endian(frame.data + 4, 4);
    if (type != LINK_ETHERNET)
        marks->is_outgoing = (type == LINK_COOKED ? two_octets(frame, 0) : frame.data[10]) == COOKED_OUTGOING;
    return read_tags(two_octets(frame, type == LINK_COOKED_2 ? 0 : headers[type] - 2), rest, marks);
}

/* Returns 0 if the payload does not begin with an extension header. */
static size_t extension_length(const ip_packet_t *ip)
{
    if (ip->payload.captured < SHORTEST_EXTENSION)
        return 0;
    const size_t units = ip->payload.data[1];
    switch (ip->protocol) {
    case EXTENSION_HOP_BY_HOP:
    case EXTENSION_ROUTING:
    case EXTENSION_DESTINATION:
        return 8 * (units + 1);
    case EXTENSION_FRAGMENT:
        return SHORTEST_EXTENSION;
    case EXTENSION_AUTHENTICATION:
        return 4 * (units + 2);
    default:
        return 0;
    }
}

static void set_fragment(ip_packet_t *ip, uint32_t identification, unsigned offset_units, bool has_more)
{
    ip->is_fragment = offset_units || has_more;
    ip->has_more_fragments = has_more;
    ip->fragment_offset = (uint16_t)(8 * offset_units);
    ip->identification = identification;
}

/* What follows the header of a fragment cannot be read before reassembly. */
static void skip_extensions(ip_packet_t *ip)
{
    for (size_t length;
         !ip->is_fragment && (length = extension_length(ip)) && length <= ip->payload.length;) {
        if (ip->protocol == EXTENSION_FRAGMENT)
            set_fragment(ip, (uint32_t)big_endian(ip->payload.data + 4, 4), two_octets(ip->payload, 2) >> 3,
                         ip->payload.data[3] & 1);
        ip->protocol = ip->payload.data[0];
        ip->payload = span_after(ip->payload, length);
    }
}

void set_ip_payload(ip_packet_t *ip, span_t octets)
{
    ip->payload = octets;
    ip->is_fragment = false;
    skip_extensions(ip);
}

bool read_ip(span_t octets, ip_packet_t *ip)
{
    const uint8_t *data = octets.data;
    const unsigned version = octets.captured >= IPV4_HEADER ? data[0] >> 4 : 0;
    const size_t header = version == 4 ? 4U * (data[0] & 0xf) : IPV6_HEADER;
    if ((version != 4 && version != 6) || header < IPV4_HEADER || header > octets.captured)
        return false;
    /* With segmentation offload, the length is 0. */
    const size_t stated = two_octets(octets, version == 4 ? 2 : 4);
    const size_t length = !stated ? octets.length : version == 4 ? stated : header + stated;
    if (length < header)
        return false;
    if (version == 4) {
        *ip = (ip_packet_t){data + 12, data + 16, 4, data[8], .protocol = data[9]};
        set_fragment(ip, two_octets(octets, 4), two_octets(octets, 6) & 0x1fff, data[6] & 0x20);
    } else {
        *ip = (ip_packet_t){data + 8, data + 24, 16, data[7], .protocol = data[6]};
    }
    ip->payload = span_after(length < octets.length ? span_first(octets, length) : octets, header);
    skip_extensions(ip);
    return true;
}

bool find_ip(span_t octets, size_t *offset, size_t furthest, ip_packet_t *ip)
{
    for (size_t place = *offset; place <= furthest && place + IPV4_HEADER <= octets.captured; place++) {
        const unsigned version = octets.data[place] >> 4;
        if ((version == 4 || version == 6) && read_ip(span_after(octets, place), ip)) {
            *offset = place;
            return true;
        }
    }
    return false;
}

bool read_udp_header(span_t octets, udp_header_t *header)
{
    if (octets.captured < UDP_HEADER_OCTETS)
        return false;
    *header = (udp_header_t){(uint16_t)big_endian(octets.data, 2), (uint16_t)big_endian(octets.data + 2, 2),
                             (uint16_t)big_endian(octets.data + 4, 2)};
    return true;
}

bool read_udp(const ip_packet_t *ip, span_t *payload)
{
    if (ip->protocol != IP_PROTOCOL_UDP || ip->payload.captured < UDP_HEADER_OCTETS ||
        two_octets(ip->payload, 4) != ip->payload.length)
        return false;
    *payload = span_after(ip->payload, UDP_HEADER_OCTETS);
    return true;
}

span_t read_decrypted_esp(span_t decrypted, uint8_t protocol)
{
    const size_t length = decrypted.length;
    if (decrypted.captured < length || length < ESP_TRAILER || decrypted.data[length - 1] != protocol)
        return span_first(decrypted, 0);
    const size_t trailer = ESP_TRAILER + decrypted.data[length - ESP_TRAILER];
    return span_first(decrypted, trailer <= length ? length - trailer : 0);
}

static bool counts_from_one(span_t padding)
{
    for (size_t i = 0; i < padding.length; i++) {
        if (padding.data[i] != i + 1)
            return false;
    }
    return true;
}

/* Tries the lengths of the check value in the order of RFC 5879, as Wireshark did when it found the
 * payload. */
span_t read_clear_esp(span_t packet, uint8_t protocol)
{
    static const size_t check_lengths[] = {12, 16, 24, 32};
    for (size_t i = 0; i < COUNT_OF(check_lengths) && ESP_HEADER + check_lengths[i] < packet.length; i++) {
        const span_t padded = span_after(span_first(packet, packet.length - check_lengths[i]), ESP_HEADER);
        const span_t payload = read_decrypted_esp(padded, protocol);
        if (payload.length &&
            counts_from_one(span_after(span_first(padded, padded.length - ESP_TRAILER), payload.length)))
            return payload;
    }
    return span_first(packet, 0);
}

bool read_tcp(span_t octets, tcp_header_t *header)
{
    if (octets.captured < SHORTEST_TCP_HEADER)
        return false;
    *header = (tcp_header_t){two_octets(octets, 0),
                             two_octets(octets, 2),
                             (uint32_t)big_endian(octets.data + 4, 4),
                             (uint32_t)big_endian(octets.data + 8, 4),
                             octets.data[13],
                             (size_t)4 * (octets.data[12] >> 4)};
    return header->length >= SHORTEST_TCP_HEADER && header->length <= octets.captured;
}
