/* Shows the blocks that a TCP segment completes, and TCP's own fields for their reassembly.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/tcp.h"

#include "core/format/text.h"
#include "core/wire/framing.h"
#include "core/wire/recognise.h"
#include "plugin/dissector.h"
#include "plugin/input/connections.h"
#include "plugin/input/port_sharing.h"
#include "plugin/taps/tap.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-tcp.h>
#include <epan/exceptions.h>
#include <epan/show_exception.h>

/* The fields of Wireshark's TCP dissector that are used here. They are the indexes of tcp_hf. */
enum {
    TCP_ITSELF,
    PDU_SIZE,
    SEGMENTS,
    SEGMENT,
    SEGMENT_COUNT,
    SEGMENT_DATA,
    REASSEMBLED_LENGTH,
    REASSEMBLED_DATA,
    REASSEMBLED_IN,
    TCP_FIELDS
};

static int hf_joined_from = -1;
static int hf_joined_in = -1;
static int tcp_hf[TCP_FIELDS];
static int ett_segments = -1;

static void find_tcp_fields(void)
{
    static const char *const names[TCP_FIELDS] = {
        [TCP_ITSELF] = "tcp",
        [PDU_SIZE] = "tcp.pdu.size",
        [SEGMENTS] = "tcp.segments",
        [SEGMENT] = "tcp.segment",
        [SEGMENT_COUNT] = "tcp.segment.count",
        [SEGMENT_DATA] = "tcp.segment_data",
        [REASSEMBLED_LENGTH] = "tcp.reassembled.length",
        [REASSEMBLED_DATA] = "tcp.reassembled.data",
        [REASSEMBLED_IN] = "tcp.reassembled_in",
    };
    for (size_t i = 0; i < TCP_FIELDS; i++)
        tcp_hf[i] = proto_registrar_get_id_byname(names[i]);
}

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
    static int *subtrees[] = {&ett_segments};
    proto_register_subtree_array(subtrees, COUNT_OF(subtrees));
    register_init_routine(find_tcp_fields);
    register_connections();
}

/* Returns the subtree of the packet's TCP header, or NULL if nobody will read TCP's reassembly fields. The
 * functions that take a `tcp_tree` do nothing if it is NULL. */
static proto_tree *tree_for_tcp_fields(const packet_info *pinfo, proto_tree *root)
{
    bool is_wanted = false;
    for (size_t i = PDU_SIZE; root && i < TCP_FIELDS; i++)
        is_wanted |= proto_field_is_referenced(root, tcp_hf[i]);
    if (!is_wanted || !proto_is_frame_protocol(pinfo->layers, "tcp"))
        return NULL;
    /* An invisible tree may lack TCP's own item. */
    proto_tree *latest = root;
    for (proto_item *item = root->first_child; item; item = item->next) {
        if (PITEM_FINFO(item) && PITEM_FINFO(item)->hfinfo->id == tcp_hf[TCP_ITSELF] &&
            proto_item_get_subtree(item))
            latest = proto_item_get_subtree(item);
    }
    return latest;
}

static void add_derived(proto_tree *tree, int field, tvbuff_t *tvb, uint32_t value)
{
    proto_item_set_generated(proto_tree_add_uint(tree, tcp_hf[field], tvb, 0, 0, value));
}

/* Adds tcp.pdu.size for each block. `blocks` must lie in `tvb`. */
static void show_pdu_sizes(proto_tree *tcp_tree, tvbuff_t *tvb, span_t blocks)
{
    while (blocks.captured && proto_field_is_referenced(tcp_tree, tcp_hf[PDU_SIZE])) {
        const span_t block = take_block(&blocks).span;
        proto_item_set_generated(proto_tree_add_uint(tcp_tree, tcp_hf[PDU_SIZE], tvb,
                                                     (int)(block.data - octets_of(tvb).data),
                                                     (int)block.captured, (uint32_t)block.length));
    }
}

/* Adds tcp.segments and its children for a block that came in several segments. */
static void show_segments(proto_tree *tcp_tree, tvbuff_t *joined, const stream_chunk_t *chunk)
{
    if (!tcp_tree)
        return;
    proto_item *item = proto_tree_add_none_format(
        proto_tree_get_root(tcp_tree), tcp_hf[SEGMENTS], joined, 0, (int)chunk->captured,
        "%u Reassembled TCP Segment%s (%u bytes)", chunk->piece_count, by_count(chunk->piece_count, "", "s"),
        chunk->captured);
    proto_item_set_generated(item);
    proto_tree *tree = proto_item_add_subtree(item, ett_segments);
    for (unsigned i = 0, offset = 0; i < chunk->piece_count; offset += chunk->pieces[i++].length) {
        const joined_piece_t piece = chunk->pieces[i];
        proto_item_append_text(item, "%s #%u(%u)", i ? "," : ":", piece.frame, piece.length);
        proto_item_set_generated(proto_tree_add_uint_format(
            tree, tcp_hf[SEGMENT], joined, (int)offset, (int)piece.length, piece.frame,
            "Frame: %u, payload: %u-%u (%u byte%s)", piece.frame, offset, offset + piece.length - 1,
            piece.length, by_count(piece.length, "", "s")));
    }
    add_derived(tree, SEGMENT_COUNT, joined, chunk->piece_count);
    add_derived(tree, REASSEMBLED_LENGTH, joined, chunk->captured);
    proto_item_set_generated(
        proto_tree_add_item(tree, tcp_hf[REASSEMBLED_DATA], joined, 0, (int)chunk->captured, ENC_NA));
}

static void add_segment_data(proto_tree *tcp_tree, tvbuff_t *payload, int start, int end)
{
    if (start < end)
        proto_tree_add_bytes_format(tcp_tree, tcp_hf[SEGMENT_DATA], payload, start, end - start, NULL,
                                    "TCP segment data (%d byte%s)", end - start,
                                    by_count((size_t)(end - start), "", "s"));
}

/* Adds tcp.segment_data for each piece of the payload that is only a part of a block. */
static void show_segment_data(proto_tree *tcp_tree, tvbuff_t *payload, const segment_result_t *result)
{
    if (result->is_duplicate || !proto_field_is_referenced(tcp_tree, tcp_hf[SEGMENT_DATA]))
        return;
    const int64_t captured = tvb_captured_length(payload);
    int end = 0;
    for (const stream_chunk_t *chunk = result->chunks; chunk; chunk = chunk->next) {
        const int64_t offset =
            (int32_t)chunk->offset; /* The offset is negative if an earlier segment began the block. */
        end = (int)CLAMP(offset + chunk->captured, end, captured);
        if (chunk->joined)
            add_segment_data(tcp_tree, payload, (int)CLAMP(offset, 0, captured), end);
    }
    add_segment_data(tcp_tree, payload, end, (int)captured);
}

/* Adds a link to another frame. The link goes below the latest protocol, because the packet may hold no
 * CAT007. */
static void add_link(proto_tree *root, int hf, tvbuff_t *tvb, uint32_t frame)
{
    proto_tree *tree = root ? proto_item_get_subtree(root->last_child) : NULL;
    if (proto_field_is_referenced(tree, hf))
        proto_item_set_generated(proto_tree_add_uint(tree, hf, tvb, 0, 0, frame));
}

static tvbuff_t *show_joined(packet_info *pinfo, proto_tree *root, tvbuff_t *payload,
                             const stream_chunk_t *chunk)
{
    for (unsigned i = 0; i < chunk->piece_count; i++) {
        const uint32_t frame = chunk->pieces[i].frame;
        if (frame != pinfo->num) {
            add_link(root, hf_joined_from, payload, frame);
            depend_on_frame(pinfo, frame);
        }
    }
    tvbuff_t *tvb = tvb_new_child_real_data(payload, chunk->joined, chunk->captured, (int)chunk->length);
    add_new_data_source(pinfo, tvb, "Joined ASTERIX");
    return tvb;
}

static void show_chunks(packet_info *pinfo, proto_tree *root, proto_tree *tcp_tree, tvbuff_t *payload,
                        const stream_chunk_t *chunk)
{
    call_t *call = begin_call(pinfo, root);
    for (; chunk; chunk = chunk->next) {
        tvbuff_t *tvb = chunk->joined ? show_joined(pinfo, root, payload, chunk) : payload;
        span_t span = {read_from(dissection_of(call), tvb).data + (chunk->joined ? 0 : chunk->offset),
                       chunk->captured, chunk->length};
        if (chunk->is_skipped) {
            skip_out_of_sync(call, span);
            continue;
        }
        if (chunk->joined)
            show_segments(tcp_tree, tvb, chunk);
        show_pdu_sizes(tcp_tree, tvb, span);
        dissect_blocks(call, span);
    }
    end_call(call);
}

/* `tcp_tree` is NULL unless the octets are a TCP segment's payload. */
static void show_result(packet_info *pinfo, proto_tree *root, proto_tree *tcp_tree, tvbuff_t *payload,
                        const segment_result_t *result)
{
    packet_t *packet = packet_of(pinfo);
    if (result->holes)
        packet->holes = result->holes;
    if (result->copy)
        tap_tcp_copy(packet, result->copy);
    uint32_t later = frame_joined_in(pinfo->num);
    if (later) {
        add_link(root, hf_joined_in, payload, later);
        add_derived(tcp_tree, REASSEMBLED_IN, payload, later);
    }
    show_segment_data(tcp_tree, payload, result);
    if (result->chunks)
        show_chunks(pinfo, root, tcp_tree, payload, result->chunks);
    else if (tvb_reported_length(payload) && !result->is_duplicate)
        col_append_sep_str(pinfo->cinfo, COL_INFO, " ", "[Part of an ASTERIX block]");
    if (tvb_captured_length(payload) < tvb_reported_length(payload) && !pinfo->flags.in_error_pkt)
        show_exception(payload, pinfo, root, BoundsError, NULL);
}

static void dissect_segment(packet_info *pinfo, proto_tree *root, const segment_t *segment)
{
    const segment_result_t *result =
        PINFO_FD_VISITED(pinfo) ? stored_result(pinfo, segment->sequence) : follow_segment(pinfo, segment);
    if (result)
        show_result(pinfo, root, tree_for_tcp_fields(pinfo, root), segment->payload, result);
}

static void dissect_decrypted(packet_info *pinfo, proto_tree *root, tvbuff_t *tvb)
{
    const uint32_t record = packet_of(pinfo)->tls_records++;
    const segment_result_t *result =
        PINFO_FD_VISITED(pinfo) ? stored_result(pinfo, record) : follow_decrypted(pinfo, tvb, record);
    if (result)
        show_result(pinfo, root, NULL, tvb, result);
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
        /* TCP has joined the segment with others that it had held back. The others were dissected when they
         * arrived. */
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
        show_result(pinfo, tree, NULL, tvb, split_without_stream(pinfo, tvb));
    return (int)tvb_captured_length(tvb);
}

/* Returns whether another dissector has the other port or the conversation. Our port may then be one that a
 * client of that protocol chose by chance. */
static bool has_other_dissector(packet_info *pinfo)
{
    uint32_t other_port = is_our_tcp_port(pinfo->srcport) ? pinfo->destport : pinfo->srcport;
    return dissector_get_uint_handle(find_dissector_table("tcp.port"), other_port) ||
           conversation_get_dissector(find_or_create_conversation(pinfo), pinfo->num);
}

static bool is_asterix(packet_info *pinfo, tvbuff_t *payload)
{
    span_t octets = octets_of(payload);
    return !octets.length || is_known_connection(pinfo) || !has_other_dissector(pinfo) ||
           find_cat007_block(octets) < octets.captured;
}

void dissect_undelivered_segment(packet_info *pinfo, proto_tree *tree)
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
