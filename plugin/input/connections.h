/* Feeds TCP segments to their streams on the first pass, and keeps what each one yielded.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONNECTIONS_H
#define ASTERIX007_CONNECTIONS_H

#include "core/report/collect/collector.h"
#include "plugin/lower_layers.h"
#include "plugin/packet.h"

/* The octets that one frame gave to a joined block. */
typedef struct {
    uint32_t frame, length;
} joined_piece_t;

/* Blocks that follow each other, or skipped octets. */
typedef struct portion {
    struct portion *next;
    bool is_skipped;
    unsigned
        offset; /* From the start of the segment's payload. It wraps around if the octets begin earlier. */
    unsigned captured, length;
    const uint8_t *joined; /* A copy of the octets if other frames brought some of them, or else NULL. */
    const joined_piece_t *pieces;
    unsigned piece_count;
} portion_t;

typedef struct {
    portion_t *portions;
    tcp_hole_t *holes;
    const tcp_copy_t *copy; /* NULL unless the segment is one. */
    bool is_repeated;       /* it has no new octet */
} yield_t;

void register_connections(void);

/* Whether a segment of the packet's connection has been taken for ASTERIX. */
bool is_known_connection(packet_info *pinfo);

/* Kept for later passes. NULL for a segment that has no data and shows no hole. */
const yield_t *follow_segment(packet_info *pinfo, const segment_t *segment);

/* For the content of a TLS record, which TLS hands over once and in order. `record` counts those of the
 * packet. */
const yield_t *follow_decrypted(packet_info *pinfo, tvbuff_t *payload, uint32_t record);

/* Call this at the end of every packet. After a lost segment, TLS can decrypt no more of that direction, so
 * the hole grows with every segment. Returns NULL if the packet changes no such hole. */
const tcp_hole_t *follow_encrypted(packet_info *pinfo);

/* `key` is a segment's sequence number, or the `record` above. Returns NULL if the first pass kept nothing.
 */
const yield_t *recall_yield(packet_info *pinfo, uint32_t key);

/* For octets whose place in a stream is not known. */
const yield_t *cut_alone(packet_info *pinfo, tvbuff_t *payload);

/* The later frame that shows the last octets of this one; 0 if there is none so far. */
uint32_t frame_joined_in(uint32_t frame);

#endif
