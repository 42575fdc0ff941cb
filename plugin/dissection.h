/* Where one call of the dissector reads and writes: one datagram, or one run of a TCP stream.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISSECTION_H
#define ASTERIX007_DISSECTION_H

#include "core/wire/span.h"
#include "plugin/compat.h"

extern int proto_asterix007;

#define PROTOCOL_NAME "asterix007"
#define PROTOCOL_SHORT_NAME "ASTERIX007"

typedef struct {
    packet_info *pinfo;
    proto_tree *root;
    tvbuff_t *tvb;
    const uint8_t *data; /* the captured octets of tvb */
    bool is_visible;     /* someone may read the labels */
} dissection_t;

/* Wireshark gives NULL for an empty buffer, and C allows no sum with that, not even of zero. */
static inline span_t octets_of(tvbuff_t *tvb)
{
    unsigned captured = tvb_captured_length(tvb);
    const uint8_t *data = captured ? tvb_get_ptr(tvb, 0, (int)captured) : (const uint8_t *)"";
    return (span_t){data, captured, tvb_reported_length(tvb)};
}

/* Makes `tvb` the buffer that the dissection reads. */
static inline span_t read_from(dissection_t *dissection, tvbuff_t *tvb)
{
    span_t octets = octets_of(tvb);
    dissection->tvb = tvb;
    dissection->data = octets.data;
    return octets;
}

/* For what belongs to no CAT007 block. At the top of the tree it would count as a protocol, and in an item of
 * this one the filter asterix007 would match without CAT007. */
static inline proto_tree *below_latest_protocol(proto_tree *root)
{
    proto_tree *latest = root ? proto_item_get_subtree(root->last_child) : NULL;
    return latest ? latest : root;
}

static inline int offset_of(const dissection_t *dissection, const uint8_t *octet)
{
    return (int)(octet - dissection->data);
}

#endif
