/* Tells the service's port of a packet from the client's. A client may take a new port for each request and
 * get the replies there, so only the service's port belongs to a path.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SERVICE_PORT_H
#define ASTERIX007_SERVICE_PORT_H

#include "plugin/compat.h"

void attach_service_ports(void);

/* Returns the packet's source port or its destination port, and the same one in every pass. */
uint32_t service_port(const packet_info *pinfo);

/* Whether a preference or Decode As names the port. It is taken for UDP unless the packet is TCP. */
bool is_configured_port(const packet_info *pinfo, uint32_t port);

#endif
