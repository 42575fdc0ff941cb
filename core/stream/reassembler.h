/* Reassembles ASTERIX blocks from consecutive octets of a TCP stream. The octets may begin in the middle of a
 * block.
 *
 * Nothing in a stream marks where a block begins, so the reassembler is either in sync or out of sync. In
 * sync, it trusts each block's LEN to lead to the next block. It gets in sync at a sync point, which is a
 * CAT007 block whose records parse. It also gets in sync from the start of a connection, once the octets
 * after the first block confirm that block's LEN. A broken block puts it out of sync again.
 *
 * Out of sync, a chain of plausible headers is emitted as tentative blocks. Those octets are still searched
 * for a sync point, which overrules any header, so that a false LEN costs no CAT007 record.
 *
 * A place is the position of an octet in the stream. It is a TCP sequence number that does not wrap.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REASSEMBLER_H
#define ASTERIX007_REASSEMBLER_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

/* The place at which the octets of one captured frame begin. */
typedef struct {
    int64_t place;
    uint32_t frame;
} segment_start_t;

typedef enum {
    /* A block is known to begin here. It may be valid or broken. */
    STREAM_BLOCK_CERTAIN,
    /* Only the headers suggest that this is a block. */
    STREAM_BLOCK_TENTATIVE,
    /* These octets belong to no block that could be found. */
    STREAM_SKIPPED,
} stream_block_kind_t;

/* What the reassembler emits: a block, or skipped octets. The pointers are valid only during the callback. */
typedef struct {
    stream_block_kind_t kind;
    int64_t place;
    span_t span;
    /* One entry for each frame that brought some of the octets. */
    const segment_start_t *segments;
    size_t segment_count;
} stream_block_t;

/* What all reassemblers of one stream share. The caller sets the callback and zeroes the rest. */
typedef struct {
    void (*take)(const stream_block_t *emitted, void *user_data);
    void *user_data;
    /* At least one complete block has been emitted. */
    bool has_blocks;
    /* A complete block of this category has been emitted. */
    bool is_known_category[UINT8_MAX + 1];
    /* A hash table of the pairs of I007/010 and I007/025 seen so far. A new pair may replace an older one. */
    uint32_t links[251];
} stream_context_t;

typedef struct {
    stream_context_t *context;
    /* The octets that have not been emitted, or must still be searched. */
    GByteArray *buffer;
    /* It holds a segment_start_t for each frame that has octets in the buffer. */
    GArray *segments;
    /* The place of the buffer's first octet. */
    int64_t buffer_start;
    /* The place of the first octet that has not been emitted. */
    int64_t cursor;
    /* While out of sync, the search for a sync point goes on from this place. */
    int64_t searched;
    bool is_in_sync;
    /* Only blocks lie between the start of the connection and the cursor. */
    bool is_from_start;
    /* The number of tentative blocks in a row that end at the cursor. The start of a connection counts as
     * one. */
    size_t chained;
} reassembler_t;

/* `place` is where the first octets will be. */
void reassembler_start(reassembler_t *reassembler, stream_context_t *context, int64_t place);
void reassembler_clear(reassembler_t *reassembler);

/* Call this before adding the first octets of a connection; `category` is the very first octet. A block is
 * then likely but not certain, because a serial-to-TCP converter may begin in the middle of one. */
void reassembler_expect_block(reassembler_t *reassembler, uint8_t category);

/* Returns the place that the next added octet will have. */
static inline int64_t reassembler_end(const reassembler_t *reassembler)
{
    return reassembler->buffer_start + reassembler->buffer->len;
}

/* Adds the next octets, and emits the blocks that they complete. If a snap length has cut the octets, the cut
 * block is emitted as far as it was captured. */
void reassembler_add(reassembler_t *reassembler, span_t octets, uint32_t frame);

/* Emits all remaining octets. Call it when a block is known to begin right after them. */
void reassembler_finish(reassembler_t *reassembler);

#endif
