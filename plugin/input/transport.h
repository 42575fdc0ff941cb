/* Registers the dissector with UDP, TCP and TLS, and dissects UDP datagrams.
 *
 * A datagram reaches the dissector by its port, or through a heuristic that looks at its content. When the
 * heuristic has found CAT007, the rest of that conversation is treated as ASTERIX. The heuristic is also less
 * strict from then on with other datagrams to the same port.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRANSPORT_H
#define ASTERIX007_TRANSPORT_H

#include "plugin/compat.h"

/* Registers the dissectors for datagrams and for streams. Call it when the protocol is registered. */
void register_transports(void);

/* Registers the preferences that skip a gateway's header and trailer in each datagram. Call this after the
 * protocol's preference module has been registered. */
void register_margin_preferences(void);

/* Adds those dissectors to the port tables, to Decode As for TLS, and to UDP's heuristics. Call it from the
 * handoff. */
void attach_transports(void);

/* Dissects a datagram of valid CAT007 on one of our ports that UDP gave to another dissector. UDP tries the
 * lower port first, and a client may have chosen another protocol's port by chance. Call this at the end of
 * every packet. */
void dissect_misdirected_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree);

#endif
