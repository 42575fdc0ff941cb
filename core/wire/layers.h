/* Reads the headers below ASTERIX: the link layer, IP, ESP, UDP and TCP. No other file knows their layouts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LAYERS_H
#define ASTERIX007_LAYERS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define UDP_HEADER_OCTETS 8
#define SHORTEST_TCP_HEADER 20
#define LONGEST_TCP_HEADER 60

enum {
    IP_PROTOCOL_TCP = 6,
    IP_PROTOCOL_UDP = 17,
    IP_PROTOCOL_ESP = 50,
};

typedef enum {
    LINK_UNKNOWN,
    LINK_ETHERNET,
    LINK_COOKED,   /* Linux writes this for a capture on "any" interface. */
    LINK_COOKED_2, /* The second version also names the interface. */
    LINK_LOOPBACK,
    LINK_RAW_IP,
} link_type_t;

/* The two standards of IEC 62439-3 send each frame twice, and mark which of the two it is. */
typedef enum {
    NO_LANE,
    PRP_LAN_A,
    PRP_LAN_B,
    HSR_LANE_A,
    HSR_LANE_B,
} lane_t;

/* What the link layers say about the LAN that a frame came by. A member is 0 if they do not give it. */
typedef struct {
    uint32_t interface_index; /* Linux's number for the interface. */
    uint16_t vlan;            /* The outermost VLAN tag. */
    uint16_t inner_vlan;      /* The innermost VLAN tag, if there are several. */
    uint8_t lane;             /* It holds a lane_t. */
    bool is_outgoing;         /* The capturing machine sent or forwarded the frame. */
} link_marks_t;

/* Returns the IP packet in the frame, or an empty span. Adds to `marks`, so that a tunnel's inner frame can
 * be read after the outer one. */
span_t read_link(link_type_t type, span_t frame, link_marks_t *marks);

typedef struct {
    const uint8_t *source, *destination; /* The destination address directly follows the source address. */
    size_t address_size;
    uint8_t ttl;
    uint8_t protocol; /* The protocol of `payload`. */
    span_t payload;   /* The payload leaves out extension headers and the link's padding. */
    bool is_fragment; /* The members below matter only if this is true. */
    bool has_more_fragments;
    uint16_t fragment_offset; /* The offset is in octets. */
    uint32_t identification;
} ip_packet_t;

/* Reads IPv4 or IPv6. Returns false if the octets do not begin with such a header. */
bool read_ip(span_t octets, ip_packet_t *ip);

/* Finds the first offset from `*offset` to `furthest` at which read_ip() succeeds. This is for links and
 * tunnels that read_link() does not know. Other octets can look like an IP header, so the caller must confirm
 * the result. */
bool find_ip(span_t octets, size_t *offset, size_t furthest, ip_packet_t *ip);

/* Makes `octets` the packet's payload, and passes over its extension headers. Use it after reassembly. */
void set_ip_payload(ip_packet_t *ip, span_t octets);

typedef struct {
    uint16_t source_port, destination_port;
    uint16_t length; /* The octets of the datagram, with its header. */
} udp_header_t;

/* Returns false if the header was not captured whole. */
bool read_udp_header(span_t octets, udp_header_t *header);

/* Returns false unless the packet holds one whole UDP datagram. */
bool read_udp(const ip_packet_t *ip, span_t *payload);

/* Returns what a decrypted ESP payload holds before its trailer, or an empty span if that is not `protocol`.
 */
span_t read_decrypted_esp(span_t decrypted, uint8_t protocol);

/* Returns the payload of a whole ESP packet that was never encrypted, or an empty span if it is not
 * `protocol`. Such a packet ends with a check value whose length is not stated. */
span_t read_clear_esp(span_t packet, uint8_t protocol);

typedef struct {
    uint16_t source_port, destination_port;
    uint32_t sequence, acknowledged;
    uint8_t flags;
    size_t length; /* The octets of the header, with its options. */
} tcp_header_t;

/* Returns false if the header was not captured whole, or its length is impossible. */
bool read_tcp(span_t octets, tcp_header_t *header);

#endif
