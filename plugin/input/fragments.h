/* Datagrams that come in IP fragments.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAGMENTS_H
#define ASTERIX007_FRAGMENTS_H

#include "plugin/compat.h"

void attach_fragments(void);

/* Whether IP has made the payload with a fragment of an older datagram. */
bool is_stale_reassembly(packet_info *pinfo, tvbuff_t *payload);

/* Call this at the end of every packet. If the packet is the fragment that completes a LAN's copy of a
 * datagram, and IP has handed that copy to nobody, it is dissected here. */
void dissect_withheld_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree);

/* Call this after that. It tells the statistics when a LAN has begun a datagram that may be ASTERIX, and when
 * it has brought all of it. */
void tap_fragment(packet_info *pinfo);

#endif
