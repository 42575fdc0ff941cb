/* Finds the link, IP and TCP headers in the packet's data sources.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/lower_layers.h"

#include "plugin/handover.h"

#include <epan/dissectors/packet-tcp.h>
#include <wiretap/wtap.h>

/* Link layers and tunnels take at most this many octets before the innermost IP header. */
#define FURTHEST_IP_HEADER 256

static int tcp_protocol, esp_protocol, tls_protocol, exported_pdu_protocol, built_in_asterix;

void attach_lower_layers(void)
{
    tcp_protocol = proto_get_id_by_filter_name("tcp");
    esp_protocol = proto_get_id_by_filter_name("esp");
    tls_protocol = proto_get_id_by_filter_name("tls");
    exported_pdu_protocol = proto_get_id_by_filter_name("exported_pdu");
    built_in_asterix = proto_get_id_by_filter_name(BUILT_IN_NAME);
}

bool is_asterix_protocol(int protocol)
{
    return protocol == proto_asterix007 || protocol == built_in_asterix;
}

/* Returns 0 for a layer before the first or after the last. */
static int protocol_of_layer(const wmem_list_frame_t *layer)
{
    return layer ? GPOINTER_TO_INT(wmem_list_frame_data(layer)) : 0;
}

static bool is_tcp_in_esp(const packet_info *pinfo)
{
    const wmem_list_frame_t *layer = wmem_list_tail(pinfo->layers);
    while (layer && protocol_of_layer(layer) != tcp_protocol)
        layer = wmem_list_frame_prev(layer);
    return layer && protocol_of_layer(wmem_list_frame_prev(layer)) == esp_protocol;
}

/* The last layer need not be the caller, because an earlier call in the same packet may have added layers. */
carrier_t carrier_of(const packet_info *pinfo)
{
    for (const wmem_list_frame_t *layer = wmem_list_tail(pinfo->layers); layer;
         layer = wmem_list_frame_prev(layer)) {
        const int protocol = protocol_of_layer(layer);
        if (protocol == tls_protocol)
            return CARRIER_TLS;
        if (protocol != tcp_protocol && protocol != exported_pdu_protocol)
            continue;
        const int above = protocol_of_layer(wmem_list_frame_next(layer));
        if (above && !is_asterix_protocol(above))
            break;
        return protocol == tcp_protocol ? CARRIER_TCP : CARRIER_EXPORTED_PDU;
    }
    return CARRIER_OTHER;
}

static tvbuff_t *tvb_of_source(const GSList *source)
{
    return get_data_source_tvb(source->data);
}

span_t whole_frame(const packet_info *pinfo)
{
    return octets_of(tvb_of_source(pinfo->data_src));
}

static int encapsulation_of(const packet_info *pinfo)
{
    return pinfo->rec->rec_type == REC_TYPE_PACKET ? pinfo->rec->rec_header.packet_header.pkt_encap
                                                   : WTAP_ENCAP_UNKNOWN;
}

bool is_upper_pdu(const packet_info *pinfo)
{
    return encapsulation_of(pinfo) == WTAP_ENCAP_WIRESHARK_UPPER_PDU;
}

/* Wireshark's link addresses point into the innermost Ethernet header that it has dissected. */
static span_t innermost_ethernet(const packet_info *pinfo)
{
    for (const GSList *source = pinfo->data_src; source; source = source->next) {
        const span_t octets = octets_of(tvb_of_source(source));
        const size_t offset = (uintptr_t)pinfo->dl_dst.data - (uintptr_t)octets.data;
        if (offset < octets.captured && proto_is_frame_protocol(pinfo->layers, "eth"))
            return span_after(octets, offset);
    }
    return whole_span((const uint8_t *)"", 0);
}

link_marks_t link_marks_of(const packet_info *pinfo)
{
    const int encapsulation = encapsulation_of(pinfo);
    const link_type_t type = encapsulation == WTAP_ENCAP_ETHERNET ? LINK_ETHERNET
                             : encapsulation == WTAP_ENCAP_SLL    ? LINK_COOKED
                             : encapsulation == WTAP_ENCAP_SLL2   ? LINK_COOKED_2
                                                                  : LINK_UNKNOWN;
    const span_t frame = whole_frame(pinfo);
    link_marks_t marks = {0};
    read_link(type, frame, &marks);
    if (pinfo->dl_dst.type == AT_ETHER && (type != LINK_ETHERNET || pinfo->dl_dst.data != frame.data))
        read_link(LINK_ETHERNET, innermost_ethernet(pinfo), &marks);
    if (!marks.vlan)
        marks.vlan = (uint16_t)pinfo->vlan_id;
    return marks;
}

static bool is_ip_address(const address *given, const uint8_t *octets, size_t size)
{
    return given->type == (size == 4 ? AT_IPv4 : AT_IPv6) && memcmp(given->data, octets, size) == 0;
}

/* A place in the packet's data sources: the frame, and then whatever was reassembled or decrypted. */
typedef struct {
    const GSList *source;
    size_t offset;
} source_place_t;

/* Moves `place` on to the next IP header that has the packet's addresses. In a tunnel, two headers may have
 * them. */
static bool next_ip_packet(const packet_info *pinfo, source_place_t *place, ip_packet_t *ip)
{
    if (pinfo->net_src.type != AT_IPv4 && pinfo->net_src.type != AT_IPv6)
        return false;
    for (; place->source; *place = (source_place_t){place->source->next, 0}) {
        const span_t octets = octets_of(tvb_of_source(place->source));
        for (; find_ip(octets, &place->offset, FURTHEST_IP_HEADER, ip); place->offset++) {
            if (is_ip_address(&pinfo->net_src, ip->source, ip->address_size) &&
                is_ip_address(&pinfo->net_dst, ip->destination, ip->address_size))
                return true;
        }
    }
    return false;
}

bool find_ip_packet(const packet_info *pinfo, ip_packet_t *ip)
{
    return next_ip_packet(pinfo, &(source_place_t){pinfo->data_src, 0}, ip);
}

bool find_fragment(const packet_info *pinfo, ip_packet_t *ip, span_t *reassembled)
{
    source_place_t place = {pinfo->data_src, 0};
    if (!next_ip_packet(pinfo, &place, ip) || !ip->is_fragment)
        return false;
    *reassembled =
        place.source->next ? octets_of(tvb_of_source(place.source->next)) : span_first(ip->payload, 0);
    return true;
}

/* Returns the header's length, or 0 if the octets do not begin with a TCP header that has the packet's ports.
 */
static size_t read_own_header(const packet_info *pinfo, span_t octets, segment_t *segment)
{
    tcp_header_t header;
    if (!read_tcp(octets, &header) || header.source_port != pinfo->srcport ||
        header.destination_port != pinfo->destport)
        return 0;
    segment->flags = header.flags;
    segment->sequence = header.sequence + (header.flags & TH_SYN ? 1 : 0);
    segment->acknowledged = header.acknowledged;
    return header.length;
}

bool read_header_before(const packet_info *pinfo, tvbuff_t *payload, segment_t *segment)
{
    const span_t source = octets_of(tvb_get_ds_tvb(payload));
    const size_t start = (size_t)tvb_raw_offset(payload);
    segment->payload = payload;
    for (size_t length = SHORTEST_TCP_HEADER; length <= MIN(start, LONGEST_TCP_HEADER); length += 4) {
        if (start <= source.length &&
            read_own_header(pinfo, span_after(source, start - length), segment) == length)
            return true;
    }
    return false;
}

/* `source` is the data source that holds the IP header. Wireshark adds another for each step after which the
 * payload is no longer in the frame: reassembly, decryption or decompression. */
static bool read_segment_in(const packet_info *pinfo, const GSList *source, ip_packet_t *ip,
                            segment_t *segment)
{
    if (ip->is_fragment && source->next) {
        source = source->next;
        set_ip_payload(ip, octets_of(tvb_of_source(source)));
    }
    span_t octets = ip->payload;
    if (ip->protocol != IP_PROTOCOL_TCP && source->next) {
        source = source->next;
        octets = octets_of(tvb_of_source(source));
        if (is_tcp_in_esp(pinfo))
            octets = read_decrypted_esp(octets, IP_PROTOCOL_TCP);
    } else if (ip->protocol != IP_PROTOCOL_TCP) {
        /* To pass through address translation, ESP travels in UDP. */
        if (!is_tcp_in_esp(pinfo) || (ip->protocol != IP_PROTOCOL_ESP && !read_udp(ip, &octets)))
            return false;
        octets = read_clear_esp(octets, IP_PROTOCOL_TCP);
    }
    const size_t header = read_own_header(pinfo, octets, segment);
    if (!header)
        return false;
    tvbuff_t *tvb = tvb_of_source(source);
    segment->payload = tvb_new_subset_length(tvb, (int)(octets.data + header - octets_of(tvb).data),
                                             (int)(octets.length - header));
    return true;
}

bool find_segment(const packet_info *pinfo, segment_t *segment)
{
    ip_packet_t ip;
    for (source_place_t place = {pinfo->data_src, 0}; next_ip_packet(pinfo, &place, &ip); place.offset++) {
        if (read_segment_in(pinfo, place.source, &ip, segment))
            return true;
    }
    return false;
}
