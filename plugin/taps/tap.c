/* Collects the pieces of each packet, and queues them for Wireshark's taps.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/tap.h"

#include <epan/funnel.h>

static int record_tap, packet_tap;
static uint32_t last_frame;
/* The packet is in its first pass. Wireshark marks it as visited before the taps run, so this is noted
 * earlier. */
static bool is_packet_new;

static void forget_last_frame(void)
{
    last_frame = 0;
}

void register_record_tap(void)
{
    record_tap = register_tap(TAP_NAME);
    packet_tap = register_tap(PACKET_TAP_NAME);
    register_cleanup_routine(forget_last_frame);
}

bool is_left_for_retap(void)
{
    const funnel_ops_t *program = funnel_get_funnel_ops();
    return is_packet_new && program && program->retap_packets;
}

uint32_t last_dissected_frame(void)
{
    return last_frame;
}

bool is_tapped(void)
{
    return have_tap_listener(record_tap) || have_tap_listener(packet_tap);
}

static void add_tapped(packet_t *packet, tapped_t tapped)
{
    if (packet->pinfo->flags.in_error_pkt)
        return;
    if (!packet->tapped && is_tapped())
        packet->tapped = wmem_array_sized_new(packet->pinfo->pool, sizeof(tapped_t), 8);
    if (packet->tapped)
        wmem_array_append_one(packet->tapped, tapped);
}

void tap_record(packet_t *packet, span_t span, const record_entry_t *entry)
{
    add_tapped(packet, (tapped_t){.piece = {.kind = HOLDS_RECORD, .span = span}, .entry = *entry});
}

void tap_broken_block(packet_t *packet, const block_t *block)
{
    add_tapped(packet, (tapped_t){.piece = {HOLDS_BROKEN_BLOCK, block->span, framing_fault(block)}});
}

void tap_other_block(packet_t *packet, const block_t *block)
{
    add_tapped(packet, (tapped_t){.piece = {.kind = HOLDS_OTHER_BLOCK, .span = block->span}});
}

void tap_tcp_copy(packet_t *packet, const tcp_copy_t *copy)
{
    add_tapped(packet, (tapped_t){.piece = {.kind = HOLDS_TCP_COPY,
                                            .span = whole_span((const uint8_t *)copy, sizeof *copy)}});
}

bool has_record_or_broken_block(const packet_t *packet)
{
    for (unsigned i = 0; i < tapped_count(packet); i++) {
        if (tapped_at(packet, i)->piece.kind <= HOLDS_BROKEN_BLOCK)
            return true;
    }
    return false;
}

void tap_missing_octets(packet_t *packet, missing_octets_t missing)
{
    const uint8_t *kept = wmem_memdup(packet->pinfo->pool, &missing, sizeof missing);
    add_tapped(packet,
               (tapped_t){.piece = {.kind = HOLDS_MISSING_OCTETS, .span = whole_span(kept, sizeof missing)}});
}

static void tap_holes(packet_t *packet)
{
    for (const tcp_hole_t *hole = packet->holes; hole; hole = hole->next)
        tap_missing_octets(packet, (missing_octets_t){.kind = LOSS_TCP_HOLE,
                                                      .is_from_sensor = hole->is_from_sensor,
                                                      .id = hole->id,
                                                      .octets = (int64_t)hole->opened - hole->filled,
                                                      .since_ns = hole->since_ns,
                                                      .until_ns = packet->time_ns});
}

void tap_end_of_packet(packet_info *pinfo, packet_t *packet)
{
    is_packet_new = !PINFO_FD_VISITED(pinfo);
    last_frame = MAX(last_frame, pinfo->num);
    if (!is_tapped())
        return;
    if (packet)
        tap_holes(packet);
    if (has_record_or_broken_block(packet))
        tap_queue_packet(record_tap, pinfo, packet);
    tap_queue_packet(packet_tap, pinfo, packet);
}
