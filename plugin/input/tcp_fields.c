/* Fills TCP's own fields for reassembly.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/tcp_fields.h"

#include "core/format/text.h"
#include "core/wire/framing.h"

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

void register_tcp_fields(void)
{
    static int *subtrees[] = {&ett_segments};
    proto_register_subtree_array(subtrees, COUNT_OF(subtrees));
    register_init_routine(find_tcp_fields);
}

proto_tree *tree_for_tcp_fields(const packet_info *pinfo, proto_tree *root)
{
    bool is_wanted = false;
    for (size_t i = PDU_SIZE; root && i < TCP_FIELDS; i++)
        is_wanted |= proto_field_is_referenced(root, tcp_hf[i]);
    if (!is_wanted || !proto_is_frame_protocol(pinfo->layers, "tcp"))
        return NULL;
    /* A tree that nobody sees may lack TCP's own item. */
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

void show_pdu_sizes(proto_tree *tcp_tree, tvbuff_t *tvb, span_t blocks)
{
    while (blocks.captured && proto_field_is_referenced(tcp_tree, tcp_hf[PDU_SIZE])) {
        const span_t block = take_block(&blocks).span;
        proto_item_set_generated(proto_tree_add_uint(tcp_tree, tcp_hf[PDU_SIZE], tvb,
                                                     (int)(block.data - octets_of(tvb).data),
                                                     (int)block.captured, (uint32_t)block.length));
    }
}

void show_segments(proto_tree *tcp_tree, tvbuff_t *joined, const portion_t *portion)
{
    if (!tcp_tree)
        return;
    proto_item *item = proto_tree_add_none_format(
        proto_tree_get_root(tcp_tree), tcp_hf[SEGMENTS], joined, 0, (int)portion->captured,
        "%u Reassembled TCP Segment%s (%u bytes)", portion->piece_count,
        by_count(portion->piece_count, "", "s"), portion->captured);
    proto_item_set_generated(item);
    proto_tree *tree = proto_item_add_subtree(item, ett_segments);
    for (unsigned i = 0, offset = 0; i < portion->piece_count; offset += portion->pieces[i++].length) {
        const joined_piece_t piece = portion->pieces[i];
        proto_item_append_text(item, "%s #%u(%u)", i ? "," : ":", piece.frame, piece.length);
        proto_item_set_generated(proto_tree_add_uint_format(
            tree, tcp_hf[SEGMENT], joined, (int)offset, (int)piece.length, piece.frame,
            "Frame: %u, payload: %u-%u (%u byte%s)", piece.frame, offset, offset + piece.length - 1,
            piece.length, by_count(piece.length, "", "s")));
    }
    add_derived(tree, SEGMENT_COUNT, joined, portion->piece_count);
    add_derived(tree, REASSEMBLED_LENGTH, joined, portion->captured);
    proto_item_set_generated(
        proto_tree_add_item(tree, tcp_hf[REASSEMBLED_DATA], joined, 0, (int)portion->captured, ENC_NA));
}

void show_reassembled_in(proto_tree *tcp_tree, tvbuff_t *payload, uint32_t frame)
{
    add_derived(tcp_tree, REASSEMBLED_IN, payload, frame);
}

static void add_segment_data(proto_tree *tcp_tree, tvbuff_t *payload, int start, int end)
{
    if (start < end)
        proto_tree_add_bytes_format(tcp_tree, tcp_hf[SEGMENT_DATA], payload, start, end - start, NULL,
                                    "TCP segment data (%d byte%s)", end - start,
                                    by_count((size_t)(end - start), "", "s"));
}

void show_segment_data(proto_tree *tcp_tree, tvbuff_t *payload, const yield_t *yield)
{
    if (yield->is_repeated || !proto_field_is_referenced(tcp_tree, tcp_hf[SEGMENT_DATA]))
        return;
    const int64_t captured = tvb_captured_length(payload);
    int end = 0;
    for (const portion_t *portion = yield->portions; portion; portion = portion->next) {
        const int64_t offset =
            (int32_t)portion->offset; /* It is negative if an earlier segment began the block. */
        end = (int)CLAMP(offset + portion->captured, end, captured);
        if (portion->joined)
            add_segment_data(tcp_tree, payload, (int)CLAMP(offset, 0, captured), end);
    }
    add_segment_data(tcp_tree, payload, end, (int)captured);
}
