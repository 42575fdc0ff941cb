/* Shows events and the packet's LAN, in the fields asterix007.event and asterix007.lan. An event also gets an
 * expert note and a few words in the Info column.
 *
 * Wireshark can only mark packets, so an event is shown on the next ASTERIX packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_TREE_H
#define ASTERIX007_EVENT_TREE_H

#include "plugin/packet.h"

void register_event_fields(void);

/* Call this after the packet's blocks are dissected and its Info is written. Call it even without a tree,
 * because it also adds to Info and raises expert notes. */
void show_events(packet_t *packet, tvbuff_t *tvb, proto_tree *root);

#endif
