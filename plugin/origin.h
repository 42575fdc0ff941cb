/* When a packet came, and by which flow.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ORIGIN_H
#define ASTERIX007_ORIGIN_H

#include "core/watch/paths.h"
#include "core/wire/pdu_tags.h"
#include "plugin/dissection.h"

int64_t packet_time_ns(const packet_info *pinfo);
nstime_t time_from_ns(int64_t ns);

/* False if a converter took the packet's time from the records in it. */
bool has_capture_time(const packet_info *pinfo);

uint32_t interface_of(const packet_info *pinfo);

/* For an exported record, this is the route of the packet that it came from. */
route_t route_of(const packet_info *pinfo);

/* A hash of the IP addresses, and of the route without its port. A fragment has no ports. */
uint64_t hash_below_ports(const packet_info *pinfo);

/* A hash of the two IP addresses and ports, which is the same for both directions. */
uint64_t hash_endpoints(const packet_info *pinfo);

/* A hash of the route, the addresses and the ports. See SOURCE_PORT_BITS. */
uint64_t flow_of(const packet_info *pinfo);

flow_name_t name_flow(const packet_info *pinfo);

/* One of the tags of core/wire/pdu_tags.h. False unless the packet is an upper PDU that has it. */
bool read_pdu_tag(const packet_info *pinfo, uint16_t tag, uint64_t *value);

#endif
