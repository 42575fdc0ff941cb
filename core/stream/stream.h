/* One direction of a TCP connection. Its segments may come in any order, twice, or never. Each block is given
 * once, as soon as all of it has come, so a missing segment holds nothing back.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STREAM_H
#define ASTERIX007_STREAM_H

#include "core/stream/reassembler.h"

typedef struct stream stream_t;

/* Octets that were sent and not captured. A hole is opened once, and may be filled in several steps. */
typedef struct {
    uint32_t sequence; /* of its first octet when it was opened; with the stream, this names it */
    uint32_t opened, filled;
} hole_change_t;

typedef struct {
    void (*take_slice)(const slice_t *slice, void *user_data);
    void (*note_hole)(const hole_change_t *change, void *user_data);
    void *user_data;
} stream_sink_t;

/* `sequence` is that of the first octet that the stream is known to have. */
stream_t *stream_new(uint32_t sequence, const stream_sink_t *sink);
void stream_free(stream_t *stream);

/* For a new stream: its first octet is the first of the connection. */
void stream_mark_start(stream_t *stream);

/* A slice's place, cut to 32 bits, is its sequence number. Returns how many of the octets are new. */
size_t stream_add(stream_t *stream, uint32_t sequence, span_t payload, uint32_t frame);

/* A segment without data shows that all octets before `sequence` were sent. */
void stream_reach(stream_t *stream, uint32_t sequence);

/* The sequence number after all that is known to have been sent. */
uint32_t stream_front(const stream_t *stream);

#endif
