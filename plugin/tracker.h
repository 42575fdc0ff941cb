/* Connects the dissector to the frame index, which matches replies with requests, recognises copies and
 * detects events. This module owns the index of the open capture, the preferences for tracking and the
 * conversation filters.
 *
 * The first pass adds each record to the index. Later passes only look the record up, so they also see what
 * happened after it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRACKER_H
#define ASTERIX007_TRACKER_H

#include "core/watch/frame_index.h"
#include "core/wire/framing.h"
#include "plugin/packet.h"

void register_tracker(void);

/* Returns the timeouts and the copy window that the preferences set. */
rules_t preferred_rules(void);

/* Call track_block() for each block of a packet, and then track_record() for each record of the block, in
 * order. Call track_end_of_packet() at the end of every packet of any protocol. The entry of a record that is
 * not tracked is all zeros. */
void track_block(packet_t *packet, const block_t *block);
record_entry_t track_record(packet_t *packet, const record_t *record, span_t octets);
void track_end_of_packet(const packet_info *pinfo);

/* Returns the packet's events that no earlier call has returned. Call this after the records, and only for a
 * packet that has a block. */
const event_t *track_events(packet_t *packet, size_t *count);

/* Returns whether this is the first ASTERIX packet in a file of a ring buffer, where tracking begins again.
 */
bool starts_ring_file(const packet_t *packet);

/* Returns the frame index, or NULL if nothing has been tracked. It is never NULL once an entry has a serial
 * number. */
const frame_index_t *tracked_capture(void);

#endif
