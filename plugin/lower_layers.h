/* Reads the link, IP and TCP headers below ASTERIX in the packet that is being dissected.
 *
 * Wireshark passes up addresses, ports and the list of layers. It does not pass up the marks of redundant
 * LANs, the TTL, the raw sequence numbers, or a segment that TCP treats as a retransmission. This module
 * reads those again, from the headers that have the addresses and ports that Wireshark found. No function
 * needs a protocol tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LOWER_LAYERS_H
#define ASTERIX007_LOWER_LAYERS_H

#include "core/wire/layers.h"
#include "plugin/dissection.h"

void attach_lower_layers(void);

/* Returns whether `protocol` is this plugin's protocol or Wireshark's built-in ASTERIX, whose ports the
 * plugin shares. */
bool is_asterix_protocol(int protocol);

span_t whole_frame(const packet_info *pinfo);

/* Returns whether the packet is an exported PDU or a converted recording, which have no lower layers. */
bool is_upper_pdu(const packet_info *pinfo);

/* The dissector that delivered the octets of a stream. It determines the type of the `data` argument that our
 * dissector gets. */
typedef enum {
    CARRIER_TCP,
    CARRIER_TLS,
    CARRIER_EXPORTED_PDU,
    CARRIER_OTHER,
} carrier_t;

carrier_t carrier_of(const packet_info *pinfo);

/* Reads the frame's link layer, and the Ethernet frame inside a tunnel if there is one. */
link_marks_t link_marks_of(const packet_info *pinfo);

/* Finds the IP header that has the packet's addresses. */
bool find_ip_packet(const packet_info *pinfo, ip_packet_t *ip);

/* Returns false unless the packet is an IP fragment. `reassembled` is the whole IP payload if Wireshark has
 * completed it in this packet, and empty otherwise. */
bool find_fragment(const packet_info *pinfo, ip_packet_t *ip, span_t *reassembled);

/* A TCP segment as it was on the wire. */
typedef struct {
    uint32_t sequence;     /* The raw sequence number of the payload's first octet. */
    uint32_t acknowledged; /* The raw acknowledgement number. */
    uint8_t flags;         /* The header's flags, such as TH_SYN. */
    tvbuff_t *payload;
} segment_t;

/* Fills `segment` from the TCP header in front of `payload`. Returns false unless the packet's TCP header
 * ends exactly where `payload` begins. */
bool read_header_before(const packet_info *pinfo, tvbuff_t *payload, segment_t *segment);

/* Finds the packet's TCP segment, even if TCP has not delivered it to this dissector. */
bool find_segment(const packet_info *pinfo, segment_t *segment);

#endif
