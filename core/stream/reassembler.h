/* Cuts consecutive octets of a stream into blocks. It may have to begin anywhere in one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REASSEMBLER_H
#define ASTERIX007_REASSEMBLER_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

/* Where the octets of a frame begin. Places count octets from some start of the stream. */
typedef struct {
    int64_t place;
    uint32_t frame;
} seam_t;

typedef enum {
    SLICE_BLOCK,     /* sound or broken, at a place that is known to begin one */
    SLICE_TENTATIVE, /* a block as far as headers can tell */
    SLICE_SKIPPED,
} slice_kind_t;

/* Its pointers last as long as the call of the sink. */
typedef struct {
    slice_kind_t kind;
    int64_t place;
    span_t span;
    const seam_t *seams; /* of the frames that it came in */
    size_t seam_count;
} slice_t;

typedef struct {
    void (*take)(const slice_t *slice, void *user_data);
    void *user_data;
    bool has_blocks;
    bool is_known_category[UINT8_MAX + 1]; /* the categories that the stream has had */
    uint32_t links[251];                   /* a cache of the I007/010 and 025 that it has had together */
} stream_context_t;

typedef struct {
    stream_context_t *context; /* shared by the cutters of one stream */
    GByteArray *buffer;
    GArray *seams;
    int64_t buffer_start;
    int64_t cursor;   /* the first octet that is in no slice yet */
    int64_t searched; /* out of step, no CAT007 block is left to find before this */
    bool is_in_sync;
    bool is_from_start; /* Nothing but blocks lies between the start of the connection and the cursor. */
    size_t chained; /* tentative blocks in a row that end at the cursor; a connection's start counts as one */
} reassembler_t;

void reassembler_start(reassembler_t *reassembler, stream_context_t *context, int64_t place);
void reassembler_clear(reassembler_t *reassembler);

/* Before the first octets, if they begin a connection. That is no proof: a serial converter joins its line
 * anywhere. */
void reassembler_expect_block(reassembler_t *reassembler, uint8_t category);

/* The place that the next octets will have. */
static inline int64_t reassembler_end(const reassembler_t *reassembler)
{
    return reassembler->buffer_start + reassembler->buffer->len;
}

/* If a snap length has cut the octets, the block that it cut is given as far as it was captured. */
void reassembler_add(reassembler_t *reassembler, span_t octets, uint32_t frame);

/* Gives all that still waits, as a block is known to begin after it. */
void reassembler_finish(reassembler_t *reassembler);

#endif
