/* Fills the fields that TCP shows when it joins segments itself, so that filters on them work here too.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TCP_FIELDS_H
#define ASTERIX007_TCP_FIELDS_H

#include "plugin/input/connections.h"

void register_tcp_fields(void);

/* Returns the subtree of the packet's TCP header, or NULL if nobody will read these fields. The functions
 * below do nothing with NULL. */
proto_tree *tree_for_tcp_fields(const packet_info *pinfo, proto_tree *root);

/* Adds tcp.pdu.size for each block. `blocks` lies in `tvb`. */
void show_pdu_sizes(proto_tree *tcp_tree, tvbuff_t *tvb, span_t blocks);

/* Adds tcp.segments and its children, for a block that came in several segments. */
void show_segments(proto_tree *tcp_tree, tvbuff_t *joined, const portion_t *portion);

void show_reassembled_in(proto_tree *tcp_tree, tvbuff_t *payload, uint32_t frame);

/* Adds tcp.segment_data for each piece of the payload that is only a part of a block. */
void show_segment_data(proto_tree *tcp_tree, tvbuff_t *payload, const yield_t *yield);

#endif
