/* Follows one direction of a TCP connection, whose segments may be captured in any order, twice, or never.
 * Each block is emitted once, as soon as all its octets have come. A missing segment does not delay the
 * blocks after it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STREAM_H
#define ASTERIX007_STREAM_H

#include "core/stream/reassembler.h"

typedef struct stream tcp_stream_t;

/* A hole is a range of octets that were sent but not captured. It is opened once, and late segments may fill
 * it in several steps. */
typedef struct {
    /* The sequence number at which the hole began when it was opened. It identifies the hole within the
     * stream. */
    uint32_t sequence;
    /* The number of octets that this change finds missing, and the number that it supplies. */
    uint32_t opened, filled;
} hole_change_t;

/* The callbacks that receive a stream's results. */
typedef struct {
    void (*take_emitted)(const stream_block_t *emitted, void *user_data);
    void (*note_hole)(const hole_change_t *change, void *user_data);
    void *user_data;
} stream_sink_t;

/* `sequence` is the number of the first octet that is known to have been sent. */
tcp_stream_t *stream_new(uint32_t sequence, const stream_sink_t *sink);
void stream_free(tcp_stream_t *stream);

/* Call this on a new stream if its first octet is the first of the connection. */
void stream_mark_start(tcp_stream_t *stream);

/* Adds a segment, and returns how many of its octets are new. In what is emitted, the low 32 bits of a place
 * are the sequence number. */
size_t stream_add(tcp_stream_t *stream, uint32_t sequence, span_t payload, uint32_t frame);

/* Notes that all octets before `sequence` were sent, as a segment without data can show. That may open a
 * hole. */
void stream_reach(tcp_stream_t *stream, uint32_t sequence);

/* Returns the sequence number after the last octet that is known to have been sent. */
uint32_t stream_front(const tcp_stream_t *stream);

#endif
