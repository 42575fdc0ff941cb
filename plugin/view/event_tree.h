/* What the watch has to say at a packet: the events below asterix007.event, and asterix007.lan.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_TREE_H
#define ASTERIX007_EVENT_TREE_H

#include "plugin/packet.h"

void register_event_fields(void);

/* After its blocks and its Info. Call it without a tree too, for Info and the expert items.
 */
void show_events(packet_t *packet, tvbuff_t *tvb, proto_tree *root);

#endif
