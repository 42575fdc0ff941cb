/* Provides the two taps that the statistics listen to.
 *
 * While a packet is dissected, its records and other pieces are collected in its packet_t. At the end of the
 * packet, that packet_t is queued once for each tap, because Wireshark's queue has no room for one entry for
 * each record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_H
#define ASTERIX007_TAP_H

#include "core/report/collect/collector.h"
#include "core/watch/frame_index.h"
#include "core/wire/framing.h"
#include "plugin/packet.h"

/* This tap gets each packet that has a record or a broken block. Its data is the packet_t. */
#define TAP_NAME PROTOCOL_NAME

/* This tap gets every packet of any protocol, after TAP_NAME. Its data is the same packet_t, or NULL if the
 * dissector was not called. */
#define PACKET_TAP_NAME PROTOCOL_NAME "_packets"

/* One piece of a packet that the statistics get, such as a record or a broken block. */
typedef struct {
    packet_piece_t piece;
    record_entry_t entry; /* For a record, this is its entry in the frame index. */
} tapped_t;

void register_record_tap(void);

/* Returns whether any statistic is listening. */
bool is_tapped(void);

/* Each of these adds one piece to the packet, if a statistic is listening. */
void tap_record(packet_t *packet, span_t span, const record_entry_t *entry);
void tap_broken_block(packet_t *packet, const block_t *block);
void tap_tcp_copy(packet_t *packet, const tcp_copy_t *copy);
void tap_other_block(packet_t *packet, const block_t *block);
void tap_missing_octets(packet_t *packet, missing_octets_t missing);

/* Queues the packet for the taps. Call this last for every packet. `packet` is NULL if it has no ASTERIX. */
void tap_end_of_packet(packet_info *pinfo, packet_t *packet);

/* Returns whether a statistic must skip the packet that is being tapped. The GUI fills each of our statistics
 * by a retap, which reads the capture from its first packet to its last. During a live capture, the GUI also
 * taps each new packet at once, between the old ones. The retap then brings that packet again in its proper
 * place. */
bool is_left_for_retap(void);

/* Returns the number of the last packet that has been dissected, or 0. Ignored packets are not dissected. */
uint32_t last_dissected_frame(void);

/* Returns whether the packet has a CAT007 record or a broken block. `packet` may be NULL. */
bool has_record_or_broken_block(const packet_t *packet);

static inline unsigned tapped_count(const packet_t *packet)
{
    return packet && packet->tapped ? wmem_array_get_count(packet->tapped) : 0;
}

static inline const tapped_t *tapped_at(const packet_t *packet, unsigned place)
{
    return wmem_array_index(packet->tapped, place);
}

#endif
