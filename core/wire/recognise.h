/* Tells CAT007 from other bytes by content alone.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECOGNISE_H
#define ASTERIX007_RECOGNISE_H

#include "core/wire/framing.h"

/* The block is CAT007, and its records scan cleanly to its end, each with a known message type. Where a snap
 * length cut it, those that were captured do, and there is at least one. */
bool is_clean_cat007(const block_t *block);

/* Its records scan to its end, whatever their types. */
bool is_readable_cat007(const block_t *block);

/* The FSPEC of its first record has I007/010. */
bool flags_a_source(const block_t *block);

/* Clean, and its first record has a source and a request number. Five octets can make a clean block, and
 * chance would find those. */
bool is_sure_cat007(const block_t *block);

/* Nothing that was captured of the block keeps it from being clean. */
bool may_become_cat007(const block_t *block);

/* A CAT007 header is followed by a record as is_sure_cat007() wants it. LEN is not read. */
bool begins_with_sure_record(span_t span);

/* Returns the I007/410 of a datagram whose first block begins with such a record, or NULL. A short prefix may
 * stand before the block, and the datagram's end need not be there. */
const uint8_t *peek_first_type(span_t datagram);

/* The offset of the first whole and sure CAT007 block; the length of `span` if there is none. */
size_t find_cat007_block(span_t span);

/* Blocks, plain or in ORADIS units, fill the datagram; at least one is CAT007, and all that are, are clean.
 */
bool is_cat007_datagram(span_t datagram);

/* Far less sure: the datagram begins with a CAT007 block whose LEN fits, whatever is in it; or blocks that
 * have an FSPEC fill it. */
bool is_framed_as_asterix(span_t datagram);

#endif
