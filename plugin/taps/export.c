/* Wraps each record in a block, and queues it for Wireshark's tap of exported PDUs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/export.h"

#include "core/wire/framing.h"
#include "core/wire/pdu_tags.h"
#include "fields/cat007.h"
#include "plugin/origin.h"

#include <epan/exported_pdu.h>
#include <string.h>

/* Wireshark queues at most 5,000 tap entries for a packet, and drops the others. After this many records, the
 * rest of the packet is exported as one last packet. */
#define MOST_PACKETS 4000

struct exporter {
    const dissection_t *dissection;
    uint64_t flow;
    route_t route;
    unsigned exported;            /* This counts the packets so far, including those in `overflow`. */
    wmem_array_t *overflow;       /* The captured octets of all packets beyond MOST_PACKETS. */
    size_t overflow_not_captured; /* A snap length cut this many octets off those packets. */
};

static int export_tap = -1;

void register_export(void)
{
    export_tap = register_export_pdu_tap(PROTOCOL_SHORT_NAME);
}

static void queue_packet(exporter_t *exporter, span_t packet)
{
    const exp_pdu_data_item_t *tags[] = {&exp_pdu_data_src_ip,
                                         &exp_pdu_data_dst_ip,
                                         &exp_pdu_data_port_type,
                                         &exp_pdu_data_src_port,
                                         &exp_pdu_data_dst_port,
                                         &exp_pdu_data_orig_frame_num,
                                         NULL};
    /* The dissector's name is the first tag. Spaces reserve room in it for the flow and the route, as
     * pdu_tags.h explains. */
    char name[PADDED_NAME + TAG_HEADER + sizeof exporter->flow + TAG_HEADER + ROUTE_OCTETS + 1] = {0};
    memset(name, ' ', sizeof name - 1);
    exp_pdu_data_t *pdu =
        export_pdu_create_tags(exporter->dissection->pinfo, name, EXP_PDU_TAG_DISSECTOR_NAME, tags);
    static const char padded_name[PADDED_NAME] = PROTOCOL_NAME;
    uint8_t *value = memcpy(pdu->tlv_buffer + TAG_HEADER, padded_name, sizeof padded_name);
    put_route_tag(put_number_tag(value + PADDED_NAME, TAG_FLOW, exporter->flow, sizeof exporter->flow),
                  &exporter->route);
    pdu->tvb_captured_length = (unsigned)packet.captured;
    pdu->tvb_reported_length = (unsigned)packet.length;
    pdu->pdu_tvb = tvb_new_child_real_data(exporter->dissection->tvb, packet.data, (unsigned)packet.captured,
                                           (int)packet.length);
    tap_queue_packet(export_tap, exporter->dissection->pinfo, pdu);
}

static void export_packet(exporter_t *exporter, span_t packet)
{
    if (exporter->exported++ < MOST_PACKETS) {
        queue_packet(exporter, packet);
        return;
    }
    if (!exporter->overflow)
        exporter->overflow = wmem_array_new(exporter->dissection->pinfo->pool, 1);
    wmem_array_append(exporter->overflow, packet.data, (unsigned)packet.captured);
    exporter->overflow_not_captured += packet.length - packet.captured;
}

exporter_t *start_export(const dissection_t *dissection, uint64_t flow)
{
    if (!have_tap_listener(export_tap) || dissection->pinfo->flags.in_error_pkt)
        return NULL;
    exporter_t *exporter = wmem_new0(dissection->pinfo->pool, exporter_t);
    exporter->dissection = dissection;
    exporter->flow = flow;
    exporter->route = route_of(dissection->pinfo);
    return exporter;
}

void export_record(exporter_t *exporter, span_t record)
{
    if (!exporter)
        return;
    size_t len = BLOCK_HEADER + record.length;
    uint8_t *block = wmem_alloc(exporter->dissection->pinfo->pool, BLOCK_HEADER + record.captured);
    block[0] = CATEGORY;
    block[1] = (uint8_t)(len >> 8);
    block[2] = (uint8_t)len;
    memcpy(block + BLOCK_HEADER, record.data, record.captured);
    export_packet(exporter, (span_t){block, BLOCK_HEADER + record.captured, len});
}

void export_unframed(exporter_t *exporter, span_t octets)
{
    if (exporter)
        export_packet(exporter, octets);
}

void finish_export(exporter_t *exporter)
{
    if (!exporter || !exporter->overflow)
        return;
    size_t captured = wmem_array_get_count(exporter->overflow);
    queue_packet(exporter, (span_t){wmem_array_get_raw(exporter->overflow), captured,
                                    captured + exporter->overflow_not_captured});
}
