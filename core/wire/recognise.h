/* Tells CAT007 from other octets by their content alone. The heuristic dissector and the searches for a block
 * in a stream or a recording use these tests, which differ in how much evidence they ask for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECOGNISE_H
#define ASTERIX007_RECOGNISE_H

#include "core/wire/framing.h"

/* Returns whether a block is clean: it is CAT007, and its records parse without a fault to its end, each with
 * a known message type. If the snap length cut the block, this must hold for the captured records, and there
 * must be at least one. */
bool is_clean_cat007(const block_t *block);

/* Returns whether the block's records parse as CAT007 to its end, whatever their message types. The block's
 * category is not checked. */
bool is_readable_cat007(const block_t *block);

/* Returns whether the FSPEC of the block's first record has I007/010. */
bool flags_a_source(const block_t *block);

/* Returns whether the block is clean, and its first record has a source and a request number. Being clean is
 * not enough in a search, because five random octets can make a clean block. */
bool is_sure_cat007(const block_t *block);

/* Returns whether the block may be clean, as far as it was captured. */
bool may_become_cat007(const block_t *block);

/* Returns whether the span begins with a CAT007 header and a record that has a known type, a source and a
 * request number. LEN is not read. */
bool begins_with_sure_record(span_t span);

/* Returns the I007/410 of a datagram whose first block passes begins_with_sure_record(), or NULL. A short
 * prefix may stand before the block, and the datagram's end may be missing. */
const uint8_t *peek_first_type(span_t datagram);

/* Returns the offset of the first whole block that passes is_sure_cat007(), or the length of `span` if there
 * is none. */
size_t find_cat007_block(span_t span);

/* Returns whether blocks, plain or in ORADIS units, fill the datagram. At least one must be CAT007, and every
 * CAT007 block must be clean. */
bool is_cat007_datagram(span_t datagram);

/* This is a much weaker test than is_cat007_datagram(). It returns true if the datagram begins with a CAT007
 * block whose LEN fits, whatever the block holds, or if blocks that have an FSPEC fill the datagram. */
bool is_framed_as_asterix(span_t datagram);

#endif
