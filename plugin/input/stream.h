/* ASTERIX over TCP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_STREAM_H
#define ASTERIX007_INPUT_STREAM_H

#include "plugin/compat.h"

void register_stream_fields(void);

int dissect_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

/* At the end of every packet: takes up a segment that TCP has handed to nobody, or that TLS cannot decrypt.
 */
void dissect_withheld_segment(packet_info *pinfo, proto_tree *tree);

#endif
