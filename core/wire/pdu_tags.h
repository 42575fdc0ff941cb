/* The header of Wireshark's "upper PDU" packets, and the tags that this project adds to it.
 *
 *   | tag (2) | length (2) | value, padded to four octets | ... | 0 (2) | 0 (2) | the PDU
 *
 * Wireshark warns of a tag that it does not know. So this project's lie within the value of the dissector's
 * name, after the zeros that end the name. Release 1.1 wrote them beside the others, where they are found
 * too.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PDU_TAGS_H
#define ASTERIX007_PDU_TAGS_H

#include "core/wire/layers.h"

#define TAG_HEADER 4
#define PADDED_NAME 12 /* of the dissector */

enum {
    TAG_DISSECTOR_NAME = 12,
    TAG_SOURCE_PORT = 25,
    /* Far from Wireshark's own numbers. */
    TAG_FLOW = 0x7007, /* of an exported record: the hash of the flow that it came by */
    /* Of a converted packet: 1 if its time is a recorder's, 0 if a station's. Without the tag, a source port
     * other than 0 means the first, as it did in release 1.0. */
    TAG_RECORDER_TIME = 0x7008,
    TAG_SKIPPED_BEFORE = 0x7009, /* of a recording that is opened directly: octets of damage */
    TAG_SKIPPED_AFTER = 0x700a,
    TAG_ROUTE = 0x700b, /* Holds the route_t of an exported record. Releases up to 1.2 did not write it. */
};

/* Returns the end of the tag. `octets` is 0, 4 or 8. */
uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets);

/* The header of a packet of a recording, which names this project's dissector. Returns its length. */
#define MOST_PDU_HEADER 64
size_t put_pdu_header(uint8_t *header, uint16_t line, bool has_recorder_time, uint64_t skipped_before,
                      uint64_t skipped_after);

bool find_number_tag(span_t packet, uint16_t tag, uint64_t *value);

/* What tells a packet's LAN, apart from its IP addresses. */
typedef struct {
    uint64_t source_mac, destination_mac; /* Each is 0 if the link has no such Ethernet address. */
    uint32_t interface;
    link_marks_t link;
    uint16_t ttl;
    uint16_t port; /* The service's port, or a recording's line. */
} route_t;

#define ROUTE_OCTETS 32
void put_route_tag(uint8_t *buffer, const route_t *route);
bool find_route_tag(span_t packet, route_t *route);

/* In a converted Ethernet frame, this source address says that its time is a station's. */
#define STATION_TIME_MAC "\x02\x00\x00\x00\x01\x40"

#endif
