/* Decides which of a packet's two ports is the service port, and which is the client's. A client may take a
 * new port for each request and get the replies there, so only the service port identifies a path.
 *
 * A destination port that is configured for ASTERIX is the service port. Otherwise the choice depends on
 * whether the source port is configured, and on which port is in the range of dynamic ports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SERVICE_PORT_H
#define ASTERIX007_SERVICE_PORT_H

#include "plugin/compat.h"

void attach_service_ports(void);

/* Returns the packet's source port or its destination port. The choice is the same in every pass. */
uint32_t service_port(const packet_info *pinfo);

/* Returns whether a preference or Decode As assigns the port to ASTERIX. The port is looked up for UDP unless
 * the packet is TCP. */
bool is_configured_port(const packet_info *pinfo, uint32_t port);

#endif
