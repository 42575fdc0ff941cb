/* Dissects ASTERIX over TCP and TLS. connections.h finds the blocks, and this module shows them. It also
 * fills the fields that TCP shows when it reassembles segments itself, so that filters on those fields work.
 *
 * tcp_dissect_pdus() is not used, because no setting of TCP suits a capture with losses. By default, TCP does
 * not deliver a segment that is retransmitted after later ones, although it is the only copy. With
 * tcp.reassemble_out_of_order, TCP delivers nothing after a segment that is never retransmitted.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TCP_H
#define ASTERIX007_TCP_H

#include "plugin/compat.h"

void register_stream_fields(void);

/* This is the dissector that TCP, TLS and exported PDUs call with a part of a stream. */
int dissect_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

/* Dissects a segment that TCP has not delivered to this dissector, and notes one that TLS cannot decrypt.
 * Call this at the end of every packet. */
void dissect_undelivered_segment(packet_info *pinfo, proto_tree *tree);

#endif
