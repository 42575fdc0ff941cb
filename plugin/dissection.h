/* The buffer that one call of the dissector reads, and the tree that it writes. One call handles one
 * datagram, or the blocks that one TCP segment completes.
 *
 * The core library works on plain pointers. The functions here convert between those and Wireshark's buffers.
 *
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
    proto_tree *root; /* The top of the packet's tree, or NULL if Wireshark builds none. */
    tvbuff_t *tvb;
    const uint8_t *data; /* This points to the captured octets of `tvb`. */
    bool is_visible;     /* The tree may be displayed or printed, so its labels are needed. */
} dissection_t;

/* Returns the octets of a buffer. The pointer is never NULL. Wireshark gives NULL for an empty buffer, and C
 * allows no arithmetic on NULL, not even adding zero. */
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

/* Returns the subtree for items that belong to no CAT007 block. At the top of the tree, such an item would
 * count as a protocol. Inside an item of this protocol, it would make the filter asterix007 match a packet
 * without CAT007. */
static inline proto_tree *below_latest_protocol(proto_tree *root)
{
    proto_tree *latest = root ? proto_item_get_subtree(root->last_child) : NULL;
    return latest ? latest : root;
}

/* Converts a pointer into the dissection's buffer to an offset in its tvb. */
static inline int offset_of(const dissection_t *dissection, const uint8_t *octet)
{
    return (int)(octet - dissection->data);
}

#endif
