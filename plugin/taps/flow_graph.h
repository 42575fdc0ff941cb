/* The dialogue as a ladder.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FLOW_GRAPH_H
#define ASTERIX007_FLOW_GRAPH_H

void register_flow_graph(void);

#endif
