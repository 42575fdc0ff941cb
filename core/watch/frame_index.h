/* Remembers which frame each record and each event belongs to, because Wireshark comes back to its packets in
 * any order.
 *
 * A read filter drops packets after they were seen, and gives their numbers to the next ones. Outcomes still
 * rest on the whole capture, but no link leads to a dropped packet, and a copy stands in for its dropped
 * original.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAME_INDEX_H
#define ASTERIX007_FRAME_INDEX_H

#include "core/dialogue/transaction.h"
#include "core/watch/watch.h"

#define MOST_REPORT_LINKS 32

typedef struct frame_index frame_index_t;

typedef struct {
    uint32_t serial, original_serial; /* They differ for a copy. Both are 0 if the record is not known. */
    role_t role;                      /* For a copy, the role and the owner are those of its original. */
    uint32_t owner;
    bool is_copy;
} record_entry_t;

frame_index_t *frame_index_new(const rules_t *rules);
void frame_index_free(frame_index_t *frames);
const dialogue_state_t *frame_index_state(const frame_index_t *frames);

watch_t *frame_index_watch(const frame_index_t *frames);

/* On the first pass, begin a packet before anything of it reaches the watch, add each record, and then end
 * the packet. End every packet, whatever its protocol. */
void frame_index_begin_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns);
record_entry_t frame_index_add(frame_index_t *frames, const arrival_t *arrival);
void frame_index_end_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns);

/* Attaches the new events to the current packet. Call it before the end of an ASTERIX packet. */
void frame_index_take_events(frame_index_t *frames);

/* The events of a frame, on any pass. The array is valid until the next packet. */
const event_t *frame_index_events(const frame_index_t *frames, uint32_t frame, size_t *count);

/* The LAN of a flow, or NULL unless the flow is known to be part of a redundant network. */
const lan_t *frame_index_lan(const frame_index_t *frames, uint64_t flow);

/* For later passes: the serial of a packet's first record, or 0 if it has none. Its other records follow. */
uint32_t first_serial_in(const frame_index_t *frames, uint32_t frame);
record_entry_t frame_index_entry(const frame_index_t *frames, uint32_t frame, uint32_t serial);

/* The entry must have an owner. */
transaction_t transaction_of_entry(const frame_index_t *frames, const record_entry_t *entry);

/* The frame that shows an original record; 0 if there is none, or if the serial is 0. */
uint32_t frame_of(const frame_index_t *frames, uint32_t serial);

/* The frame of a record on the first pass, though a read filter may have dropped it since. */
uint32_t first_pass_frame_of(const frame_index_t *frames, uint32_t serial);

/* The capture time of the packet that frame_of() gives for the request. */
int64_t shown_time_of(const frame_index_t *frames, const request_t *request);

/* The serials of the run's first reports, in order. Returns their count. */
size_t report_serials(const frame_index_t *frames, const response_t *response,
                      uint32_t serials[MOST_REPORT_LINKS]);

#endif
