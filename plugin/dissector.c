/* Datagrams, blocks and records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissector.h"

#include "plugin/expert.h"
#include "plugin/export.h"
#include "plugin/handover.h"
#include "plugin/headline.h"
#include "plugin/info_column.h"
#include "plugin/item_tree.h"
#include "plugin/label.h"
#include "plugin/stats/tap.h"
#include "plugin/track/txn_tree.h"
#include "plugin/wanted.h"

#include <wsutil/str_util.h>

static int hf_category = -1;
static int hf_len = -1;
static int hf_record = -1;
static int hf_uap = -1;
static int hf_undecoded = -1;
static int hf_padding = -1;
static int hf_oradis = -1;
static int hf_oradis_length = -1;
static int hf_oradis_time = -1;
static int ett_block = -1;
static int ett_record = -1;
static int ett_oradis = -1;

void register_frame_fields(void)
{
    static const value_string uap_names[] = {{UAP_DOWNLINK, "Downlink"}, {UAP_UPLINK, "Uplink"}, {0, NULL}};
    // clang-format off
    static hf_register_info fields[] = {
        {&hf_category, {"Category", PROTOCOL_NAME ".category", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL}},
        {&hf_len, {"Length", PROTOCOL_NAME ".length", FT_UINT16, BASE_DEC, NULL, 0,
                   "LEN: the octets of the block, counting its header", HFILL}},
        {&hf_record, {"Record", PROTOCOL_NAME ".record", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_uap, {"UAP", PROTOCOL_NAME ".uap", FT_UINT8, BASE_DEC, VALS(uap_names), 0,
                   "The user application profile that I007/410 selects", HFILL}},
        {&hf_undecoded, {"Undecoded", PROTOCOL_NAME ".undecoded", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_padding, {"Padding", PROTOCOL_NAME ".padding", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_oradis, {"ORADIS Header", PROTOCOL_NAME ".oradis", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_oradis_length, {"Unit Length", PROTOCOL_NAME ".oradis.length", FT_UINT16, BASE_DEC, NULL, 0,
                             "The octets of the unit, counting its header", HFILL}},
        {&hf_oradis_time, {"Unit Time", PROTOCOL_NAME ".oradis.time", FT_UINT32, BASE_DEC, NULL, 0,
                           "Milliseconds since UTC midnight, as far as is known", HFILL}},
    };
    // clang-format on
    static int *subtrees[] = {&ett_block, &ett_record, &ett_oradis};
    proto_register_field_array(proto_asterix007, fields, COUNT_OF(fields));
    proto_register_subtree_array(subtrees, COUNT_OF(subtrees));
}

/* `otherwise` if none of the span was captured. */
static proto_item *add_span(const dissection_t *dissection, proto_tree *tree, int hf, span_t span,
                            proto_item *otherwise)
{
    if (!span.captured)
        return otherwise;
    return proto_tree_add_item(tree, hf, dissection->tvb, offset_of(dissection, span.data),
                               (int)span.captured, ENC_BIG_ENDIAN);
}

static void label_record(proto_item *item, const record_t *record, bool is_copy)
{
    text_t label;
    text_start(&label);
    add_headline(&label, record);
    if (is_copy)
        text_add(&label, " [copy]");
    if (record->fault.kind)
        text_add(&label, record->fault.kind == NOT_CAPTURED ? " [cut short]" : " [malformed]");
    set_label(item, &label);
}

/* Returns the octets taken: after a fault, all that are left. */
static size_t dissect_one_record(dissection_t *dissection, proto_tree *block_tree, span_t rest)
{
    record_t record;
    scan_record(rest, &record);
    span_t span = record.fault.kind ? rest : span_first(rest, record.length);
    tracked_t tracked = track_record(dissection, &record);
    collect_findings(dissection, &record);

    proto_item *item = add_span(dissection, block_tree, hf_record, span, NULL);
    proto_tree *tree = proto_item_add_subtree(item, ett_record);
    if (dissection->is_visible)
        label_record(item, &record, tracked.copy_of);
    if (record.type != TYPE_UNKNOWN && proto_field_is_referenced(tree, hf_uap)) {
        int offset = offset_of(dissection, record_item(&record, &item_410)->base);
        proto_item_set_generated(
            proto_tree_add_uint(tree, hf_uap, dissection->tvb, offset, 1, uap_for(record.type)));
    }
    show_items(dissection, tree, &record);
    if (record.fault.kind) {
        proto_item *undecoded =
            add_span(dissection, tree, hf_undecoded, span_after(span, record.length), item);
        raise_waiting_at(dissection, undecoded, record.fault.field, record.fault.at);
    }
    raise_all_waiting(dissection, item);
    show_transaction(dissection, tree, &record, &tracked);

    info_note_record(dissection, &record, tracked.copy_of);
    tap_record(dissection, span, &tracked);
    export_record(dissection, span);
    return span.length;
}

static void raise_framing_fault(dissection_t *dissection, proto_item *item, const block_t *block)
{
    size_t left = block->span.length;
    if (block->status == BLOCK_HALF_HEADER)
        raise_finding(dissection, item, FINDING_HALF_HEADER, "A block header needs 3 octets; %zu remain%s",
                      left, plurality(left, "s", ""));
    else if (block->status == BLOCK_LEN_SHORT)
        raise_finding(dissection, item, FINDING_LEN_SHORT,
                      "LEN of a CAT%03u block is %u; it counts the header, so it is at least 3",
                      block->category, block->len);
    else if (block->status == BLOCK_LEN_OVERRUN)
        raise_finding(dissection, item, FINDING_LEN_OVERRUN,
                      "LEN of a CAT%03u block announces %u octets; %zu remain in the datagram",
                      block->category, block->len, left);
}

static void dissect_own_block(dissection_t *dissection, const block_t *block)
{
    proto_item *item = add_span(dissection, dissection->root, proto_asterix007, block->span, NULL);
    proto_tree *tree = proto_item_add_subtree(item, ett_block);
    add_span(dissection, tree, hf_category, span_first(block->span, 1), NULL);
    if (block->span.captured < BLOCK_HEADER) {
        raise_framing_fault(
            dissection, add_span(dissection, tree, hf_undecoded, span_after(block->span, 1), item), block);
        export_unframed(dissection, block->span);
        return;
    }
    proto_item *len = add_span(dissection, tree, hf_len, whole_span(block->span.data + 1, 2), NULL);
    raise_framing_fault(dissection, len, block);
    span_t rest = block_records(block);
    if (block->status == BLOCK_LEN_SHORT) {
        add_span(dissection, tree, hf_undecoded, rest, NULL);
        export_unframed(dissection, block->span);
        return;
    }
    if (block->len == BLOCK_HEADER)
        raise_finding(dissection, len, FINDING_EMPTY_BLOCK, "The block is empty: LEN is 3, the header alone");

    unsigned count = 0;
    for (; rest.captured; count++)
        rest = span_after(rest, dissect_one_record(dissection, tree, rest));
    if (dissection->is_visible)
        proto_item_append_text(item, ", %u record%s", count, plurality(count, "", "s"));
}

/* No protocol item here: the filter asterix007 matches only packets that hold a CAT007 block. */
static void dissect_foreign_block(dissection_t *dissection, const block_t *block)
{
    bool has_records = block->span.captured >= BLOCK_HEADER && block->status != BLOCK_LEN_SHORT;
    if (has_records && hand_over_block(dissection, block) && block->status == BLOCK_FRAMED)
        return;
    raise_framing_fault(dissection, add_span(dissection, dissection->root, hf_undecoded, block->span, NULL),
                        block);
    /* A broken header may hide CAT007 blocks behind it. */
    if (block->status != BLOCK_FRAMED)
        export_unframed(dissection, block->span);
}

void dissect_blocks(dissection_t *dissection, span_t blocks)
{
    for (span_t rest = blocks; rest.captured;) {
        if (rest.data != blocks.data && is_all_zero(rest)) {
            raise_finding(dissection, add_span(dissection, dissection->root, hf_padding, rest, NULL),
                          FINDING_PADDING, "%zu octet%s of zero padding after the last block", rest.captured,
                          plurality(rest.captured, "", "s"));
            return;
        }
        block_t block = take_block(&rest);
        if (block.category == CATEGORY || block.status == BLOCK_FRAMED)
            info_note_block(dissection, block.category);
        if (block.category == CATEGORY)
            dissect_own_block(dissection, &block);
        else
            dissect_foreign_block(dissection, &block);
    }
}

void skip_out_of_step(dissection_t *dissection, span_t skipped)
{
    raise_finding(dissection, add_span(dissection, dissection->root, hf_undecoded, skipped, NULL),
                  FINDING_OUT_OF_STEP,
                  "%zu octet%s skipped to reach a block: the capture began inside one, a segment is missing, "
                  "or a LEN is wrong",
                  skipped.length, plurality(skipped.length, "", "s"));
}

static void show_oradis_header(const dissection_t *dissection, const oradis_unit_t *unit)
{
    proto_item *item =
        add_span(dissection, dissection->root, hf_oradis, whole_span(unit->header, ORADIS_HEADER), NULL);
    proto_tree *tree = proto_item_add_subtree(item, ett_oradis);
    add_span(dissection, tree, hf_oradis_length, whole_span(unit->header, 2), NULL);
    proto_item *time = add_span(dissection, tree, hf_oradis_time, whole_span(unit->header + 2, 4), NULL);
    if (dissection->is_visible) {
        text_t clock;
        text_start(&clock);
        text_add_clock(&clock, oradis_time(unit->header));
        proto_item_append_text(time, " ms (%s)", clock.chars);
        proto_item_append_text(item, ", %s", clock.chars);
    }
}

void dissect_datagram(dissection_t *dissection, span_t datagram)
{
    if (!is_oradis(datagram)) {
        dissect_blocks(dissection, datagram);
        return;
    }
    oradis_unit_t unit;
    while (take_oradis_unit(&datagram, &unit)) {
        show_oradis_header(dissection, &unit);
        dissect_blocks(dissection, unit.blocks);
    }
}

dissection_t begin_dissection(packet_info *pinfo, proto_tree *root)
{
    dissection_t dissection = {.pinfo = pinfo, .root = root, .is_visible = root && PTREE_DATA(root)->visible};
    start_wanting(&dissection);
    info_start(&dissection);
    start_tapping(&dissection);
    start_export(&dissection);
    return dissection;
}

span_t read_from(dissection_t *dissection, tvbuff_t *tvb)
{
    unsigned captured = tvb_captured_length(tvb);
    dissection->tvb = tvb;
    dissection->data = tvb_get_ptr(tvb, 0, (int)captured);
    return (span_t){dissection->data, captured, tvb_reported_length(tvb)};
}

void end_dissection(dissection_t *dissection)
{
    raise_unlisted(dissection);
    info_write(dissection);
    queue_tapped_records(dissection);
    finish_export(dissection);
}
