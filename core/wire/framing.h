/* Splits octets into data blocks, and into the ORADIS units that may wrap them. ORADIS is a format that puts
 * a length and a time before the blocks. All numbers are big-endian.
 *
 *   block:  | CAT (1) | LEN (2) | records ...       LEN counts the whole block
 *   unit:   | length (2) | time (4) | blocks ...    length counts the whole unit
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAMING_H
#define ASTERIX007_FRAMING_H

#include "core/wire/finding.h"
#include "core/wire/span.h"

#include <stdbool.h>

#define BLOCK_HEADER 3
#define ORADIS_HEADER 6

typedef enum {
    BLOCK_FRAMED, /* LEN is valid, and the block lies within the span. */
    BLOCK_HEADER_NOT_CAPTURED,
    BLOCK_HALF_HEADER, /* Only one or two octets are left. */
    BLOCK_LEN_SHORT,   /* LEN is below 3. */
    BLOCK_LEN_OVERRUN, /* LEN is more than the octets that are left. */
    BLOCK_NO_ROOM,     /* The datagram is shorter than the octets to skip. take_block() never gives this. */
} block_status_t;

typedef struct {
    block_status_t status;
    span_t span; /* The block with its header. Unless the status is BLOCK_FRAMED, it is all that was left. */
    uint8_t category;
    uint16_t len; /* The value of LEN; 0 if it could not be read. */
} block_t;

/* Reads the block at the start of `rest`, and moves `rest` past it. `rest` must not be empty. */
block_t take_block(span_t *rest);

/* Returns the first offset below `before` at which a block could begin, or `before` if there is none. The
 * block's LEN must be at most `longest`, and the block must end within the captured octets. In octets that
 * are not ASTERIX, few offsets pass this test. */
size_t find_fitting_header(span_t span, size_t before, size_t longest);

static inline span_t block_records(const block_t *block)
{
    return span_after(block->span, BLOCK_HEADER);
}

/* Returns the finding for a block's header, or NO_FINDING if the header is valid or was not captured. */
finding_kind_t framing_fault(const block_t *block);

bool is_all_zero(span_t span);

typedef enum {
    FIT_NONE,
    FIT_UNSEEN, /* The blocks fit as far as they can be seen, but a header was not captured. */
    FIT_EXACT,
} fit_t;

/* Returns whether blocks, one directly after the other, fill the span. */
fit_t blocks_fit(span_t span);

/* Returns the time in a unit's header. In the only real capture that is known, it is in milliseconds since
 * midnight UTC. */
uint32_t oradis_time(const uint8_t *header);

typedef struct {
    const uint8_t *header;
    span_t blocks;
} oradis_unit_t;

/* Reads the unit at the start of `rest`, and moves `rest` past it. Returns false, and leaves `rest` as it is,
 * if there is no unit or its header was not captured. */
bool take_oradis_unit(span_t *rest, oradis_unit_t *unit);

/* Returns whether ORADIS units explain the datagram better than plain blocks do. */
bool is_oradis(span_t datagram);

#endif
