/* The header of Wireshark's "upper PDU" packets, and the tags that this project adds to it.
 *
 *   | tag (2) | length (2) | value, padded to four octets | ... | 0 (2) | 0 (2) | the PDU
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PDU_TAGS_H
#define ASTERIX007_PDU_TAGS_H

#include "core/wire/span.h"

#include <stdbool.h>

#define TAG_HEADER 4

/* Far from Wireshark's own numbers. It shows them as unknown tags, and passes over them. */
enum {
    TAG_WAY = 0x7007,            /* of an exported record: the hash of the way that it came by */
    TAG_RECORDER_TIME = 0x7008,  /* of a converted packet: its time is a recorder's, not a station's */
    TAG_SKIPPED_OCTETS = 0x7009, /* of a recording: how many were skipped before this packet */
};

/* Returns the end of the tag. `octets` is 0, 4 or 8. */
uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets);

bool find_number_tag(span_t packet, uint16_t tag, uint64_t *value);

/* In a converted Ethernet frame, this source address says that its time is a station's. */
#define STATION_TIME_MAC "\x02\x00\x00\x00\x01\x40"

#endif
