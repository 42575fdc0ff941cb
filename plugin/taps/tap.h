/* The taps that the statistics listen to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_H
#define ASTERIX007_TAP_H

#include "core/dialogue/ledger.h"
#include "core/wire/framing.h"
#include "plugin/packet.h"

/* For each packet with records, a packet_t whose `tapped` holds them: Wireshark's queue has no room for one
 * entry a record. */
#define TAP_NAME PROTOCOL_NAME

/* After that, for every packet of any protocol: the same packet_t, or NULL. */
#define PACKET_TAP_NAME PROTOCOL_NAME "_packets"

typedef struct {
    span_t span;
    entry_t entry;
    finding_kind_t framing_fault; /* if there is one, the span is a broken block and no record */
} tapped_t;

void register_record_tap(void);

void tap_record(packet_t *packet, span_t span, const entry_t *entry);
void tap_broken_block(packet_t *packet, const block_t *block);
void tap_end_of_packet(packet_info *pinfo);

static inline unsigned tapped_count(const packet_t *packet)
{
    return packet && packet->tapped ? wmem_array_get_count(packet->tapped) : 0;
}

#endif
