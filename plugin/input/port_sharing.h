/* Shares UDP and TCP ports with Wireshark's built-in ASTERIX dissector, so that CAT007 is also decoded on the
 * ports of that dissector.
 *
 * An entry of a port table has an initial and a current dissector. Decode As changes the current one. A port
 * preference removes entries, whichever dissector held them, and adds them again without an initial
 * dissector. So before each file is read, the entries are corrected from the port preferences of both
 * dissectors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PORT_SHARING_H
#define ASTERIX007_PORT_SHARING_H

#include "plugin/dissection.h"

/* Registers a port preference for the handle `ours` in the named dissector table. The handle also gets the
 * ports of the built-in dissector. */
void share_ports(const char *table_name, dissector_handle_t ours);

/* Returns whether TCP passes the segments of this port to this dissector. */
bool is_our_tcp_port(uint32_t port);

/* Returns whether `port` is a UDP port of this dissector, and Decode As has not assigned `other_port`. */
bool is_our_udp_flow(uint32_t port, uint32_t other_port);

#endif
