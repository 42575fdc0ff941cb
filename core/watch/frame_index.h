/* Remembers where each record and each event of a capture belongs, for a reader that comes back to its
 * packets in any order.
 *
 * A read filter drops packets after they were seen, and gives their numbers to the next ones. Fates still
 * rest on the whole capture, but no link leads to a dropped packet, and a copy stands in for its dropped
 * original. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAME_INDEX_H
#define ASTERIX007_FRAME_INDEX_H

#include "core/dialogue/fate.h"
#include "core/watch/watch.h"

#define MOST_REPORT_LINKS 32

typedef struct frames frame_index_t;

typedef struct {
    uint32_t serial, original_serial; /* they differ for a copy; 0 if nothing is known of the record */
    role_t role;                      /* of the original, as is owner */
    uint32_t owner;
    bool is_copy;
} record_entry_t;

frame_index_t *frame_index_new(const rules_t *rules);
void frame_index_free(frame_index_t *frames);
const state_t *frame_index_state(const frame_index_t *frames);

watch_t *frame_index_watch(const frame_index_t *frames);

/* On the first pass: a packet's beginning before anything of it reaches the watch, each record, and then its
 * end. Every packet has an end, whatever its protocol.  */
void frame_index_begin_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns);
record_entry_t frame_index_add(frame_index_t *frames, const arrival_t *arrival);
void frame_index_end_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns);

/* Before the end of an ASTERIX packet: gives it the events that are new. */
void frame_index_take_events(frame_index_t *frames);

/* On any pass, after that. Valid until the next packet. */
const event_t *frame_index_events(const frame_index_t *frames, uint32_t frame, size_t *count);

/* NULL unless the flow is known to be one of a doubled network. */
const lan_t *frame_index_lan(const frame_index_t *frames, uint64_t flow);

/* On later passes. A packet's records have consecutive serials; 0 if it has none. */
uint32_t first_serial_in(const frame_index_t *frames, uint32_t frame);
record_entry_t frame_index_entry(const frame_index_t *frames, uint32_t frame, uint32_t serial);

/* The entry has an owner. */
fate_t fate_of_entry(const frame_index_t *frames, const record_entry_t *entry);

/* Where an original record can be seen; 0 if nowhere, or if the serial is 0. */
uint32_t frame_of(const frame_index_t *frames, uint32_t serial);

/* Where it was seen on the first pass, though a read filter may have dropped it since. */
uint32_t first_pass_frame_of(const frame_index_t *frames, uint32_t serial);

/* The capture time of the packet that frame_of() gives for the request. */
int64_t shown_time_of(const frame_index_t *frames, const request_t *request);

/* The serials of the run's first reports, in order. Returns their count. */
size_t report_serials(const frame_index_t *frames, const run_t *run, uint32_t serials[MOST_REPORT_LINKS]);

#endif
