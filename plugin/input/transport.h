/* How ASTERIX reaches the dissector: UDP by port or by content, and TCP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRANSPORT_H
#define ASTERIX007_TRANSPORT_H

#include "plugin/compat.h"

void register_transports(void);

/* Call this after the protocol's preference module has been registered. */
void register_margin_preferences(void);

void attach_transports(void);

/* Call this at the end of every packet. UDP asks the dissector of the lower port first, and a client may have
 * taken such a port by chance. A datagram of clean CAT007 on one of our ports is dissected here all the same.
 */
void dissect_datagram_of_rival(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree);

#endif
