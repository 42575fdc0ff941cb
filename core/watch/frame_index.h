/* Remembers which frame each record and each event belongs to, because Wireshark dissects its packets again
 * in any order.
 *
 * A read filter drops packets after they were dissected, and gives their frame numbers to the next packets.
 * Outcomes are still based on the whole capture. But no link in the tree leads to a dropped packet, and if an
 * original was dropped, its copy is shown in its place.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FRAME_INDEX_H
#define ASTERIX007_FRAME_INDEX_H

#include "core/dialogue/transaction.h"
#include "core/watch/watch.h"

#define MOST_REPORT_LINKS 32 /* The most reports of one response that the tree links to. */

typedef struct frame_index frame_index_t;

/* What the index knows about one record. */
typedef struct {
    uint32_t serial, original_serial; /* The two differ for a copy. Both are 0 if the record is not known. */
    role_t role;                      /* A copy has the role and the owner of its original. */
    uint32_t owner; /* The index of the request, or for a reply that of its response; 0 if there is none. */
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

/* Returns the events of a frame, on any pass. The array is valid until the next packet. */
const event_t *frame_index_events(const frame_index_t *frames, uint32_t frame, size_t *count);

/* Returns the LAN of a flow, or NULL unless the flow is known to be part of a redundant network. */
const lan_t *frame_index_lan(const frame_index_t *frames, uint64_t flow);

/* Returns the serial of a packet's first record, or 0 if it has none. The packet's other records have the
 * serials that follow. This is for the passes after the first. */
uint32_t first_serial_in(const frame_index_t *frames, uint32_t frame);
record_entry_t frame_index_entry(const frame_index_t *frames, uint32_t frame, uint32_t serial);

/* Returns the transaction that a record belongs to. The entry must have an owner. */
transaction_t transaction_of_entry(const frame_index_t *frames, const record_entry_t *entry);

/* Returns the frame that shows an original record, or 0 if there is none or if the serial is 0. */
uint32_t frame_of(const frame_index_t *frames, uint32_t serial);

/* Returns the frame that a record had on the first pass, even if a read filter has dropped it since. */
uint32_t first_pass_frame_of(const frame_index_t *frames, uint32_t serial);

/* Returns the capture time of the packet that frame_of() gives for the request. */
int64_t shown_time_of(const frame_index_t *frames, const request_t *request);

/* Fills in the serials of the response's first reports, in order, and returns their count. */
size_t report_serials(const frame_index_t *frames, const response_t *response,
                      uint32_t serials[MOST_REPORT_LINKS]);

#endif
