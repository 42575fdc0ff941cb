/* Export PDUs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/export.h"

#include "fields/cat007.h"
#include "plugin/wire/framing.h"

#include <epan/exported_pdu.h>
#include <string.h>

/* Wireshark queues 5,000 tapped things for a packet, and drops the others. Past this many, what is left of
 * the packet comes out together, in one last packet. */
#define MOST_PACKETS 4000

static int export_tap = -1;

void register_export(void)
{
    export_tap = register_export_pdu_tap(PROTOCOL_SHORT_NAME);
}

static void queue_packet(dissection_t *dissection, span_t packet)
{
    exp_pdu_data_t *pdu =
        export_pdu_create_common_tags(dissection->pinfo, PROTOCOL_NAME, EXP_PDU_TAG_DISSECTOR_NAME);
    pdu->tvb_captured_length = (unsigned)packet.captured;
    pdu->tvb_reported_length = (unsigned)packet.length;
    pdu->pdu_tvb =
        tvb_new_child_real_data(dissection->tvb, packet.data, (unsigned)packet.captured, (int)packet.length);
    tap_queue_packet(export_tap, dissection->pinfo, pdu);
}

static void export_packet(dissection_t *dissection, span_t packet)
{
    if (dissection->exported++ < MOST_PACKETS) {
        queue_packet(dissection, packet);
        return;
    }
    if (!dissection->overflow)
        dissection->overflow = wmem_array_new(dissection->pinfo->pool, 1);
    wmem_array_append(dissection->overflow, packet.data, (unsigned)packet.captured);
    dissection->overflow_not_captured += packet.length - packet.captured;
}

void start_export(dissection_t *dissection)
{
    dissection->is_exporting = have_tap_listener(export_tap) && !dissection->pinfo->flags.in_error_pkt;
}

void export_record(dissection_t *dissection, span_t record)
{
    if (!dissection->is_exporting)
        return;
    size_t len = BLOCK_HEADER + record.length;
    uint8_t *block = wmem_alloc(dissection->pinfo->pool, BLOCK_HEADER + record.captured);
    block[0] = CATEGORY;
    block[1] = (uint8_t)(len >> 8);
    block[2] = (uint8_t)len;
    memcpy(block + BLOCK_HEADER, record.data, record.captured);
    export_packet(dissection, (span_t){block, BLOCK_HEADER + record.captured, len});
}

void export_unframed(dissection_t *dissection, span_t octets)
{
    if (dissection->is_exporting)
        export_packet(dissection, octets);
}

void finish_export(dissection_t *dissection)
{
    if (!dissection->overflow)
        return;
    size_t captured = wmem_array_get_count(dissection->overflow);
    queue_packet(dissection, (span_t){wmem_array_get_raw(dissection->overflow), captured,
                                      captured + dissection->overflow_not_captured});
}
