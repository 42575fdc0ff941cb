/* Datagrams, blocks and records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISSECTOR_H
#define ASTERIX007_DISSECTOR_H

#include "plugin/dissection.h"
#include "plugin/wire/span.h"

void register_frame_fields(void);

dissection_t begin_dissection(packet_info *pinfo, proto_tree *root);

/* Makes `tvb` the buffer that the dissection reads. */
span_t read_from(dissection_t *dissection, tvbuff_t *tvb);

/* Plain or in ORADIS units. */
void dissect_datagram(dissection_t *dissection, span_t datagram);
void dissect_blocks(dissection_t *dissection, span_t blocks);

/* For what a TCP stream holds before the place where its blocks are found again. */
void skip_out_of_step(dissection_t *dissection, span_t skipped);

void end_dissection(dissection_t *dissection);

#endif
