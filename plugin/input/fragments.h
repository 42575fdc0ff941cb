/* Corrects Wireshark's reassembly of UDP datagrams from IP fragments, which goes wrong in two cases.
 *
 * Where two LANs carry the same addresses, the IP dissector makes one datagram from the fragments of both,
 * and the slower LAN would seem to have lost it. So this module counts the octets that each LAN delivers.
 *
 * The IP dissector also keeps a spare fragment for ever, and joins it with the next datagram that has the
 * same identification. Linux uses an identification again within minutes. So this module compares the
 * reassembled datagram with the fragments that arrived recently.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAGMENTS_H
#define ASTERIX007_FRAGMENTS_H

#include "plugin/compat.h"

/* Finds UDP's dissector and makes the table of datagrams. attach_transports() calls it. */
void attach_fragments(void);

/* Returns whether the IP dissector built the payload with a fragment of an older datagram. */
bool is_stale_reassembly(packet_info *pinfo, tvbuff_t *payload);

/* Call this at the end of every packet. If the packet is the fragment that completes a LAN's copy of a
 * datagram, and the IP dissector has not delivered that copy, this function dissects it. */
void dissect_undelivered_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree);

/* Tells the taps when a LAN has begun a datagram that may be ASTERIX, and when the LAN has delivered all of
 * it. Call this after dissect_undelivered_datagram(). */
void tap_fragment(packet_info *pinfo);

#endif
