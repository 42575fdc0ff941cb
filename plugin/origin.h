/* Tells when a packet was captured, and to which flow it belongs.
 *
 * A flow is the packets that have the same addresses, ports and route. The route holds what tells one LAN
 * from another: the interface, MAC addresses, VLAN tags, PRP or HSR marks and TTL. A flow is identified by a
 * hash of all these. An exported record has no lower layers, so it carries its route and flow in PDU tags.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ORIGIN_H
#define ASTERIX007_ORIGIN_H

#include "core/watch/paths.h"
#include "core/wire/pdu_tags.h"
#include "plugin/dissection.h"

/* Returns the packet's time in nanoseconds since 1970. */
int64_t packet_time_ns(const packet_info *pinfo);
nstime_t time_from_ns(int64_t ns);

/* Returns false if a converter took the packet's time from the records in it. */
bool has_capture_time(const packet_info *pinfo);

/* Returns the number of the capture interface, or 0 if the file names none. */
uint32_t interface_of(const packet_info *pinfo);

/* Returns the packet's route. For an exported record, this is the route of the packet that it came from. */
route_t route_of(const packet_info *pinfo);

/* Hashes the IP addresses and the route without its port. This suits IP fragments, which have no ports. */
uint64_t hash_below_ports(const packet_info *pinfo);

/* Hashes the two IP addresses and ports. The result is the same for both directions. */
uint64_t hash_endpoints(const packet_info *pinfo);

/* Returns the id of the packet's flow. Its low SOURCE_PORT_BITS hold the port that is not the service port,
 * and the rest is a hash of the route and the addresses. */
uint64_t flow_of(const packet_info *pinfo);

/* Describes the packet's flow for people to read. */
flow_name_t name_flow(const packet_info *pinfo);

/* Reads one of the numeric tags of core/wire/pdu_tags.h. Returns false unless the packet is an upper PDU that
 * has the tag. */
bool read_pdu_tag(const packet_info *pinfo, uint16_t tag, uint64_t *value);

#endif
