/* A TCP segment as it was on the wire. TCP tells its subdissectors only relative sequence numbers, and
 * nothing of a segment that it takes for a retransmission, so the header is read again here.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SEGMENT_H
#define ASTERIX007_SEGMENT_H

#include "plugin/compat.h"

typedef struct {
    uint32_t sequence; /* of the payload's first octet */
    uint32_t acknowledged;
    uint8_t flags;
    tvbuff_t *payload;
} segment_t;

/* In both: false if the header is not found. */
bool read_header_before(const packet_info *pinfo, tvbuff_t *payload, segment_t *segment);
bool find_segment(const packet_info *pinfo, segment_t *segment);

#endif
