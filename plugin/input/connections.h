/* Follows the TCP connections that carry ASTERIX, and finds the blocks that each segment completes.
 *
 * Each direction of a connection has a tcp_stream_t, which reassembles the blocks. Segments are added to it
 * on Wireshark's first pass only. The result is stored with the frame, so that a later pass shows the same
 * blocks in whatever order it visits the frames. The plain text inside TLS has a second pair of streams.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONNECTIONS_H
#define ASTERIX007_CONNECTIONS_H

#include "core/report/collect/collector.h"
#include "plugin/lower_layers.h"
#include "plugin/packet.h"

/* The part of a joined block that one frame carried. A block is joined if it came in several segments. */
typedef struct {
    uint32_t frame, length;
} joined_piece_t;

/* A range of the stream that holds either consecutive blocks or skipped octets. */
typedef struct chunk {
    struct chunk *next;
    bool is_skipped; /* The stream was out of sync, so the octets are not decoded. */
    /* The offset from the start of the segment's payload. It wraps around if the range begins earlier. */
    unsigned offset;
    unsigned captured, length; /* These count the octets in the capture, and the octets on the wire. */
    const uint8_t *joined;     /* A copy of the octets if other frames carried some of them, or else NULL. */
    const joined_piece_t *pieces; /* For a joined block, these say which frame carried which part. */
    unsigned piece_count;
} stream_chunk_t;

/* What one TCP segment or TLS record added to its stream. */
typedef struct {
    stream_chunk_t *chunks; /* The list of what is shown in this frame, in the order of the stream. */
    tcp_hole_t *holes;      /* The list of holes that the segment opened or filled, in either direction. */
    /* This is NULL unless the segment is a sensor's duplicate that came by another flow. */
    const tcp_copy_t *copy;
    bool is_duplicate; /* The segment has no new octets. */
} segment_result_t;

void register_connections(void);

/* Returns whether any data of the packet's connection has been treated as ASTERIX. */
bool is_known_connection(packet_info *pinfo);

/* Adds a segment to its stream on the first pass, and stores the result for later passes. Returns NULL for a
 * segment that has no data and changes no hole. */
const segment_result_t *follow_segment(packet_info *pinfo, const segment_t *segment);

/* Does the same as follow_segment() for the plain text of a TLS record, which TLS delivers once and in order.
 * `record` numbers the TLS records of the packet from 0. */
const segment_result_t *follow_decrypted(packet_info *pinfo, tvbuff_t *payload, uint32_t record);

/* Tracks the octets that TLS cannot decrypt. Call this at the end of every packet. After a lost segment, TLS
 * can decrypt no more of that direction, so the hole grows with every segment. Returns NULL if the packet
 * changes no such hole. */
const tcp_hole_t *follow_encrypted(packet_info *pinfo);

/* Returns the result that the first pass stored, or NULL if there is none. `key` is the sequence number of a
 * segment, or the number of a TLS record in its packet. */
const segment_result_t *stored_result(packet_info *pinfo, uint32_t key);

/* Splits a payload into blocks when its place in a stream is not known, as in an ICMP error. */
const segment_result_t *split_without_stream(packet_info *pinfo, tvbuff_t *payload);

/* Returns the later frame that shows the last octets of `frame` in a joined block, or 0 if there is none so
 * far. */
uint32_t frame_joined_in(uint32_t frame);

#endif
