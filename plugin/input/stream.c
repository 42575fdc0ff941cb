/* Shows what a TCP segment yields.
 *
 * tcp_dissect_pdus() is not used, as no setting of TCP's serves a capture with losses. By default TCP keeps
 * back a segment that is sent again after later ones, although it is the only copy. With
 * tcp.reassemble_out_of_order, it keeps back all that follows a segment which is never sent again.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/stream.h"

#include "core/wire/recognise.h"
#include "plugin/dissector.h"
#include "plugin/input/connections.h"
#include "plugin/input/neighbour.h"
#include "plugin/input/tcp_fields.h"
#include "plugin/taps/tap.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-tcp.h>
#include <epan/exceptions.h>
#include <epan/show_exception.h>

static int hf_joined_from = -1;
static int hf_joined_in = -1;

void register_stream_fields(void)
{
    // clang-format off
    static hf_register_info fields[] = {
        {&hf_joined_from, {"Block Joined from Frame", PROTOCOL_NAME ".joined_from", FT_FRAMENUM, BASE_NONE, NULL, 0,
                           "An earlier TCP segment with a part of a block that is shown here", HFILL}},
        {&hf_joined_in, {"Block Joined in Frame", PROTOCOL_NAME ".joined_in", FT_FRAMENUM, BASE_NONE, NULL, 0,
                         "The later TCP segment that shows a block of which this one has a part", HFILL}},
    };
    // clang-format on
    proto_register_field_array(proto_asterix007, fields, COUNT_OF(fields));
    register_connections();
    register_tcp_fields();
}

/* Below the latest protocol, as the packet may hold no CAT007. */
static void add_link(proto_tree *root, int hf, tvbuff_t *tvb, uint32_t frame)
{
    proto_tree *tree = root ? proto_item_get_subtree(root->last_child) : NULL;
    if (proto_field_is_referenced(tree, hf))
        proto_item_set_generated(proto_tree_add_uint(tree, hf, tvb, 0, 0, frame));
}

static tvbuff_t *show_joined(packet_info *pinfo, proto_tree *root, tvbuff_t *payload,
                             const portion_t *portion)
{
    for (unsigned i = 0; i < portion->piece_count; i++) {
        const uint32_t frame = portion->pieces[i].frame;
        if (frame != pinfo->num) {
            add_link(root, hf_joined_from, payload, frame);
            depend_on_frame(pinfo, frame);
        }
    }
    tvbuff_t *tvb =
        tvb_new_child_real_data(payload, portion->joined, portion->captured, (int)portion->length);
    add_new_data_source(pinfo, tvb, "Joined ASTERIX");
    return tvb;
}

static void show_portions(packet_info *pinfo, proto_tree *root, proto_tree *tcp_tree, tvbuff_t *payload,
                          const portion_t *portion)
{
    call_t *call = begin_call(pinfo, root);
    for (; portion; portion = portion->next) {
        tvbuff_t *tvb = portion->joined ? show_joined(pinfo, root, payload, portion) : payload;
        span_t span = {read_from(dissection_of(call), tvb).data + (portion->joined ? 0 : portion->offset),
                       portion->captured, portion->length};
        if (portion->is_skipped) {
            skip_out_of_step(call, span);
            continue;
        }
        if (portion->joined)
            show_segments(tcp_tree, tvb, portion);
        show_pdu_sizes(tcp_tree, tvb, span);
        dissect_blocks(call, span);
    }
    end_call(call);
}

/* `tcp_tree` is NULL unless the octets are a TCP segment's payload. */
static void show_yield(packet_info *pinfo, proto_tree *root, proto_tree *tcp_tree, tvbuff_t *payload,
                       const yield_t *yield)
{
    packet_t *packet = packet_of(pinfo);
    if (yield->holes)
        packet->holes = yield->holes;
    if (yield->copy)
        tap_tcp_copy(packet, yield->copy);
    uint32_t later = frame_joined_in(pinfo->num);
    if (later) {
        add_link(root, hf_joined_in, payload, later);
        show_reassembled_in(tcp_tree, payload, later);
    }
    show_segment_data(tcp_tree, payload, yield);
    if (yield->portions)
        show_portions(pinfo, root, tcp_tree, payload, yield->portions);
    else if (tvb_reported_length(payload) && !yield->is_repeated)
        col_append_sep_str(pinfo->cinfo, COL_INFO, " ", "[Part of an ASTERIX block]");
    if (tvb_captured_length(payload) < tvb_reported_length(payload) && !pinfo->flags.in_error_pkt)
        show_exception(payload, pinfo, root, BoundsError, NULL);
}

static void dissect_segment(packet_info *pinfo, proto_tree *root, const segment_t *segment)
{
    const yield_t *yield =
        PINFO_FD_VISITED(pinfo) ? recall_yield(pinfo, segment->sequence) : follow_segment(pinfo, segment);
    if (yield)
        show_yield(pinfo, root, tree_for_tcp_fields(pinfo, root), segment->payload, yield);
}

static void dissect_decrypted(packet_info *pinfo, proto_tree *root, tvbuff_t *tvb)
{
    const uint32_t record = packet_of(pinfo)->tls_records++;
    const yield_t *yield =
        PINFO_FD_VISITED(pinfo) ? recall_yield(pinfo, record) : follow_decrypted(pinfo, tvb, record);
    if (yield)
        show_yield(pinfo, root, NULL, tvb, yield);
}

/* Returns false if the place of the octets in their stream is not known. */
static bool dissect_in_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const void *data)
{
    const carrier_t carrier = carrier_of(pinfo);
    segment_t segment;
    if (carrier == CARRIER_TLS) {
        dissect_decrypted(pinfo, tree, tvb);
    } else if (read_header_before(pinfo, tvb, &segment)) {
        dissect_segment(pinfo, tree, &segment);
    } else if (carrier == CARRIER_TCP && find_segment(pinfo, &segment)) {
        /* TCP has joined the segment with others that it kept back. Those were taken up when they came. */
        if (!known_packet(pinfo))
            dissect_segment(pinfo, tree, &segment);
    } else if (carrier != CARRIER_OTHER && data) {
        dissect_segment(pinfo, tree,
                        &(segment_t){.sequence = ((const struct tcpinfo *)data)->seq, .payload = tvb});
    } else {
        return false;
    }
    return true;
}

int dissect_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    if (pinfo->flags.in_error_pkt || !dissect_in_stream(tvb, pinfo, tree, data))
        show_yield(pinfo, tree, NULL, tvb, cut_alone(pinfo, tvb));
    return (int)tvb_captured_length(tvb);
}

/* The port may be ours only by chance, as a client's. */
static bool has_rival(packet_info *pinfo)
{
    uint32_t other_port = is_our_tcp_port(pinfo->srcport) ? pinfo->destport : pinfo->srcport;
    return dissector_get_uint_handle(find_dissector_table("tcp.port"), other_port) ||
           conversation_get_dissector(find_or_create_conversation(pinfo), pinfo->num);
}

static bool is_asterix(packet_info *pinfo, tvbuff_t *payload)
{
    span_t octets = octets_of(payload);
    return !octets.length || is_known_connection(pinfo) || !has_rival(pinfo) ||
           find_cat007_block(octets) < octets.captured;
}

void dissect_withheld_segment(packet_info *pinfo, proto_tree *tree)
{
    segment_t segment;
    const tcp_hole_t *hole = follow_encrypted(pinfo);
    if (hole)
        packet_of(pinfo)->holes = hole;
    if (pinfo->ptype != PT_TCP || !(is_our_tcp_port(pinfo->srcport) || is_our_tcp_port(pinfo->destport)) ||
        known_packet(pinfo) || !find_segment(pinfo, &segment) || segment.flags & TH_RST)
        return;
    if (PINFO_FD_VISITED(pinfo) || is_asterix(pinfo, segment.payload))
        dissect_segment(pinfo, tree, &segment);
}
