/* Keeps the frame index of the open capture, and the preferences that govern it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRACKER_H
#define ASTERIX007_TRACKER_H

#include "core/watch/frame_index.h"
#include "core/wire/framing.h"
#include "plugin/packet.h"

void register_tracker(void);

rules_t preferred_rules(void);

/* Call for each block of a packet and each of its records, in order; and at the end of every packet of any
 * protocol. */
void track_block(packet_t *packet, const block_t *block);
record_entry_t track_record(packet_t *packet, const record_t *record, span_t octets);
void track_end_of_packet(const packet_info *pinfo);

/* After the records of a packet that has a block: those of its events that have not been asked for yet. */
const event_t *track_events(packet_t *packet, size_t *count);

/* Whether this is the first ASTERIX packet in a file of a ring buffer, where tracking begins again. */
bool starts_ring_file(const packet_t *packet);

/* For asking about an entry that has a serial. */
const frame_index_t *tracked_capture(void);

#endif
