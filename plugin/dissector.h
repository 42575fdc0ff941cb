/* Dissects datagrams, blocks and records, whichever transport delivered them.
 *
 * A transport calls begin_call(), passes in its datagram or its blocks, and calls end_call(). Each CAT007
 * record is parsed, tracked, checked, added to the tree and the Info column, and given to the taps. Blocks of
 * other categories go to Wireshark's built-in dissector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISSECTOR_H
#define ASTERIX007_DISSECTOR_H

#include "plugin/dissection.h"

/* The state of one call of the dissector. It is freed with the packet. */
typedef struct call call_t;

/* Registers the fields of blocks, records and ORADIS headers, and those for octets that are skipped or not
 * decoded. */
void register_block_fields(void);

call_t *begin_call(packet_info *pinfo, proto_tree *root);
dissection_t *dissection_of(call_t *call);

/* The octets that a gateway has put before and after the ASTERIX in each datagram. */
typedef struct {
    unsigned before, after;
} margins_t;

/* Sets `inner` to the datagram without its margins. Returns false if the datagram is shorter than its
 * margins. */
bool cut_margins(span_t datagram, margins_t margins, span_t *inner);

/* Dissects the blocks between the margins of a datagram. The blocks may be wrapped in ORADIS units. */
void dissect_datagram(call_t *call, span_t datagram, margins_t margins);

void dissect_blocks(call_t *call, span_t blocks);

/* Shows the octets of a TCP stream that were skipped to reach the start of a block, with a finding. */
void skip_out_of_sync(call_t *call, span_t skipped);

/* Raises a finding if the reader of a recording skipped damaged octets before or after this packet. */
void note_damaged_recording(call_t *call);

/* Writes the Info column, and adds what concerns the whole packet, such as its events. */
void end_call(call_t *call);

#endif
