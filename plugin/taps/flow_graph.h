/* Draws requests and replies as arrows between stations, in Statistics > Flow Graph and -z
 * flow,asterix007,any.
 *
 * The structure of an arrow is defined in a header that Debian does not ship. So each record is passed to the
 * function behind "All Flows" as if it were a packet, with the two SAC/SICs as its addresses.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FLOW_GRAPH_H
#define ASTERIX007_FLOW_GRAPH_H

void register_flow_graph(void);

#endif
