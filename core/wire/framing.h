/* Data blocks, and the ORADIS units that may wrap them. All numbers are big-endian.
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
    BLOCK_FRAMED,
    BLOCK_HEADER_NOT_CAPTURED,
    BLOCK_HALF_HEADER,
    BLOCK_LEN_SHORT,
    BLOCK_LEN_OVERRUN,
    BLOCK_NO_ROOM, /* The datagram is shorter than the octets to skip. take_block() never gives this. */
} block_status_t;

typedef struct {
    block_status_t status;
    span_t span; /* everything that was left, unless the block is framed */
    uint8_t category;
    uint16_t len;
} block_t;

/* Reads the block at the start of `rest`, which is not empty, and steps past it. */
block_t take_block(span_t *rest);

/* The first offset below `before` whose LEN is at most `longest` and ends within the span; or `before`. Few
 * of a stray run's octets have one. */
size_t find_fitting_header(span_t span, size_t before, size_t longest);

static inline span_t block_records(const block_t *block)
{
    return span_after(block->span, BLOCK_HEADER);
}

/* NO_FINDING if its header is sound, or was not captured. */
finding_kind_t framing_fault(const block_t *block);

bool is_all_zero(span_t span);

typedef enum {
    FIT_NONE,
    FIT_UNSEEN, /* nothing contradicts it, but a header was not captured */
    FIT_EXACT,
} fit_t;

/* Whether blocks, back to back, fill the span. */
fit_t blocks_fit(span_t span);

/* In the one real capture that is known, milliseconds since UTC midnight. */
uint32_t oradis_time(const uint8_t *header);

typedef struct {
    const uint8_t *header;
    span_t blocks;
} oradis_unit_t;

/* False, with `rest` untouched, if no unit is there or its header was not captured. */
bool take_oradis_unit(span_t *rest, oradis_unit_t *unit);

bool is_oradis(span_t datagram);

#endif
