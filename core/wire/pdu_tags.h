/* Writes and reads the header of Wireshark's "upper PDU" packets, with the tags that this project adds.
 *
 *   | tag (2) | length (2) | value, padded to four octets | ... | 0 (2) | 0 (2) | the PDU
 *
 * Wireshark warns of a tag that it does not know. So this project's tags lie within the value of the
 * dissector's name, after the zeros that end the name. Files from release 1.1 have them beside the other
 * tags, and they are found there too.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PDU_TAGS_H
#define ASTERIX007_PDU_TAGS_H

#include "core/wire/layers.h"

#define TAG_HEADER 4
#define PADDED_NAME 12 /* The octets of the dissector's name, with its padding. */

enum {
    TAG_DISSECTOR_NAME = 12,
    TAG_SOURCE_PORT = 25,
    /* This project's tags have numbers that are far from Wireshark's own. */
    TAG_FLOW = 0x7007, /* It holds the hash of the flow that an exported record came by. */
    /* In a packet converted from a recording, it holds 1 if the recorder wrote the packet's time, and 0 if
     * the time was taken from the records or made up. Without the tag, a source port other than 0 means a
     * recorder's time. put_pdu_header() writes the tag only where that rule would be wrong. Release 1.0 never
     * wrote it. */
    TAG_RECORDER_TIME = 0x7008,
    /* In a recording that is opened directly, these two hold the count of damaged octets that were skipped
     * before and after the packet. */
    TAG_SKIPPED_BEFORE = 0x7009,
    TAG_SKIPPED_AFTER = 0x700a,
    /* It holds the route_t of an exported record. Files from releases up to 1.2 lack it. */
    TAG_ROUTE = 0x700b,
};

/* Writes a tag that holds a number, and returns the end of the tag. `octets` is 0, 4 or 8. */
uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets);

/* The most octets that put_pdu_header() writes. */
#define MOST_PDU_HEADER 64
/* Writes the header for a packet of a recording, and returns its length. The header names this project's
 * dissector. `line` is the recorder's input line, and is written as the source port. */
size_t put_pdu_header(uint8_t *header, uint16_t line, bool has_recorder_time, uint64_t skipped_before,
                      uint64_t skipped_after);

bool find_number_tag(span_t packet, uint16_t tag, uint64_t *value);

/* The facts that tell which LAN a packet came by, apart from its IP addresses. */
typedef struct {
    uint64_t source_mac, destination_mac; /* Each is 0 if the link has no such Ethernet address. */
    uint32_t interface;
    link_marks_t link;
    uint16_t ttl;
    uint16_t port; /* The UDP or TCP service port, or the recorder's input line. */
} route_t;

#define ROUTE_OCTETS 32
void put_route_tag(uint8_t *buffer, const route_t *route);
bool find_route_tag(span_t packet, route_t *route);

/* In a converted Ethernet frame, this source address says that no recorder wrote the frame's time, which was
 * taken from the records or made up. */
#define STATION_TIME_MAC "\x02\x00\x00\x00\x01\x40"

#endif
