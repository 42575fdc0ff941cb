/* Datagrams, blocks and records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISSECTOR_H
#define ASTERIX007_DISSECTOR_H

#include "plugin/dissection.h"

/* One call of the dissector. It lives as long as the packet. */
typedef struct call call_t;

void register_frame_fields(void);

call_t *begin_call(packet_info *pinfo, proto_tree *root);
dissection_t *dissection_of(call_t *call);

/* The octets that a gateway has put before and after the ASTERIX in each datagram. */
typedef struct {
    unsigned before, after;
} margins_t;

/* Returns false if the datagram is shorter than its margins. */
bool cut_margins(span_t datagram, margins_t margins, span_t *inner);

/* Between its margins, the datagram holds blocks, which may be in ORADIS units. */
void dissect_datagram(call_t *call, span_t datagram, margins_t margins);

void dissect_blocks(call_t *call, span_t blocks);

/* For what a TCP stream holds before the place where its blocks are found again. */
void skip_out_of_step(call_t *call, span_t skipped);

/* If the reader of a recording has skipped anything beside this packet. */
void note_damaged_recording(call_t *call);

void end_call(call_t *call);

#endif
