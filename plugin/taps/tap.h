/* The taps that the statistics listen to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_H
#define ASTERIX007_TAP_H

#include "core/report/collect/collector.h"
#include "core/watch/frame_index.h"
#include "core/wire/framing.h"
#include "plugin/packet.h"

/* For each packet with records, a packet_t whose `tapped` holds them: Wireshark's queue has no room for one
 * entry a record. */
#define TAP_NAME PROTOCOL_NAME

/* After that, for every packet of any protocol: the same packet_t, or NULL. */
#define PACKET_TAP_NAME PROTOCOL_NAME "_packets"

typedef struct {
    packet_piece_t piece;
    record_entry_t entry; /* of a record */
} tapped_t;

void register_record_tap(void);

/* Whether any statistic is listening. */
bool is_tapped(void);

void tap_record(packet_t *packet, span_t span, const record_entry_t *entry);
void tap_broken_block(packet_t *packet, const block_t *block);
void tap_tcp_copy(packet_t *packet, const tcp_copy_t *copy);
void tap_other_block(packet_t *packet, const block_t *block);
void tap_missing_octets(packet_t *packet, missing_octets_t news);
void tap_end_of_packet(packet_info *pinfo, packet_t *packet);

/* Whether a statistic must pass over the packet that is being tapped. The GUI makes each of our statistics by
 * a retap, which reads the capture from its first packet to its last. During a live capture it also taps each
 * new packet at once, in between the old ones, and the retap then brings that packet again in its proper
 * place.
 */
bool is_left_for_retap(void);

/* The number of the last packet that has been dissected, or 0. Ignored packets are not dissected. */
uint32_t last_dissected_frame(void);

/* Whether it has a record or a broken block. */
bool has_own_piece(const packet_t *packet);

static inline unsigned tapped_count(const packet_t *packet)
{
    return packet && packet->tapped ? wmem_array_get_count(packet->tapped) : 0;
}

static inline const tapped_t *tapped_at(const packet_t *packet, unsigned place)
{
    return wmem_array_index(packet->tapped, place);
}

#endif
