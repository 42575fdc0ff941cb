/* Living beside Wireshark's own ASTERIX dissector: its ports get CAT007.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NEIGHBOUR_H
#define ASTERIX007_NEIGHBOUR_H

#include "plugin/dissection.h"

/* Gives `ours` the port preference of the dissector table, and the ports of the built-in dissector. */
void share_ports(const char *table_name, dissector_handle_t ours);

/* Whether TCP hands this port to this dissector. */
bool is_our_tcp_port(uint32_t port);

/* Whether `port` is a UDP port of this dissector, and Decode As has not given `other_port` away. */
bool is_our_udp_flow(uint32_t port, uint32_t other_port);

#endif
