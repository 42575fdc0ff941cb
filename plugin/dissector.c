/* Walks through the blocks and records of a payload, and passes each to the tracker, the view and the taps.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissector.h"

#include "core/format/record_words.h"
#include "core/wire/pdu_tags.h"
#include "core/wire/recognise.h"
#include "plugin/handover.h"
#include "plugin/taps/export.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"
#include "plugin/view/aliases.h"
#include "plugin/view/event_tree.h"
#include "plugin/view/expert.h"
#include "plugin/view/info_column.h"
#include "plugin/view/item_tree.h"
#include "plugin/view/label.h"
#include "plugin/view/txn_tree.h"
#include "plugin/view/wanted.h"

struct call {
    dissection_t dissection;
    wanted_t wanted;
    findings_t findings;
    packet_t *packet;
    info_column_t *info;
    exporter_t *exporter;
};

static int hf_category = -1;
static int hf_len = -1;
static int hf_record = -1;
static int hf_uap = -1;
static int hf_undecoded = -1;
static int hf_padding = -1;
static int hf_skipped_before = -1;
static int hf_skipped_after = -1;
static int hf_oradis = -1;
static int hf_oradis_length = -1;
static int hf_oradis_time = -1;
static int ett_block = -1;
static int ett_record = -1;
static int ett_oradis = -1;

void register_block_fields(void)
{
    static const value_string uap_names[] = {{UAP_DOWNLINK, "Downlink"}, {UAP_UPLINK, "Uplink"}, {0, NULL}};
    // clang-format off
    static hf_register_info fields[] = {
        {&hf_category, {"Category", PROTOCOL_NAME ".category", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL}},
        {&hf_len, {"Length", PROTOCOL_NAME ".length", FT_UINT16, BASE_DEC, NULL, 0,
                   "LEN: the octets of the block, counting its header", HFILL}},
        {&hf_undecoded, {"Undecoded", PROTOCOL_NAME ".undecoded", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_padding, {"Padding", PROTOCOL_NAME ".padding", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_skipped_before, {"Skipped Before", PROTOCOL_NAME ".skipped_before", FT_BYTES, BASE_NONE, NULL, 0,
                              "The first octets of the datagram, as the preference skip_before says", HFILL}},
        {&hf_skipped_after, {"Skipped After", PROTOCOL_NAME ".skipped_after", FT_BYTES, BASE_NONE, NULL, 0,
                             "The last octets of the datagram, as the preference skip_after says", HFILL}},
        {&hf_oradis, {"ORADIS Header", PROTOCOL_NAME ".oradis", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_oradis_length, {"Unit Length", PROTOCOL_NAME ".oradis.length", FT_UINT16, BASE_DEC, NULL, 0,
                             "The octets of the unit, counting its header", HFILL}},
        {&hf_oradis_time, {"Unit Time", PROTOCOL_NAME ".oradis.time", FT_UINT32, BASE_DEC, NULL, 0,
                           "Milliseconds since UTC midnight, as far as is known", HFILL}},
    };
    static hf_register_info record_fields[] = {
        {&hf_record, {"Record", PROTOCOL_NAME ".record", FT_NONE, BASE_NONE, NULL, 0, NULL, HFILL}},
        {&hf_uap, {"UAP", PROTOCOL_NAME ".uap", FT_UINT8, BASE_DEC, VALS(uap_names), 0,
                   "The user application profile that I007/410 selects", HFILL}},
    };
    // clang-format on
    static int *subtrees[] = {&ett_block, &ett_record, &ett_oradis};
    proto_register_field_array(proto_asterix007, fields, COUNT_OF(fields));
    proto_register_field_array(proto_asterix007, record_fields, COUNT_OF(record_fields));
    define_field_group(GROUP_RECORD, record_fields, COUNT_OF(record_fields));
    proto_register_subtree_array(subtrees, COUNT_OF(subtrees));
}

/* Adds an item for the captured octets of the span. Returns `otherwise` if none were captured. */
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
    add_alerts(&label, record);
    add_headline(&label, record);
    if (is_copy)
        text_add(&label, " [copy]");
    if (record->fault.kind)
        text_add(&label, record->fault.kind == NOT_CAPTURED ? " [cut short]" : " [malformed]");
    set_label(item, &label);
}

static void show_uap(const dissection_t *dissection, proto_tree *tree, int offset, unsigned uap)
{
    static cached_label_t labels[UAP_COUNT];
    proto_item *item = proto_tree_add_uint(tree, hf_uap, dissection->tvb, offset, 1, uap);
    mark_generated(item, tree);
    if (dissection->is_visible)
        use_cached_label(item, &labels[uap]);
}

/* Returns the length of the record. After a fault, the record takes all that is left of the block. */
static size_t dissect_one_record(call_t *call, proto_tree *block_tree, span_t rest, bool shows_fspec_bits)
{
    const dissection_t *dissection = &call->dissection;
    record_t record;
    scan_record(rest, &record);
    const view_t view = {dissection, &call->wanted, &call->findings, &record, shows_fspec_bits};
    span_t span = record.fault.kind ? rest : span_first(rest, record.length);
    record_entry_t entry = track_record(call->packet, &record, span);
    collect_findings(&call->findings, &record);

    proto_item *item = block_tree;
    proto_tree *tree = block_tree;
    bool is_shown = is_wanted(&call->wanted, GROUP_RECORD);
    if (is_shown) {
        item = add_span(dissection, block_tree, hf_record, span, NULL);
        tree = proto_item_add_subtree(item, ett_record);
    }
    if (is_label_read(dissection, hf_record))
        label_record(item, &record, entry.is_copy);
    const remarks_t remarks = show_transaction(&view, tree, &entry, call->packet);
    if (is_shown && record.type != TYPE_UNKNOWN) {
        int offset = offset_of(dissection, record_item(&record, &item_410)->base);
        show_uap(dissection, tree, offset, uap_for(record.type));
    }
    show_aliases(&view, tree);
    show_items(&view, tree);
    if (record.fault.kind) {
        proto_item *undecoded =
            add_span(dissection, tree, hf_undecoded, span_after(span, record.length), item);
        raise_waiting_at(&call->findings, undecoded, record.fault.field, record.fault.at);
    }
    raise_all_waiting(&call->findings, item);

    info_note_record(call->info, &record, &remarks, span.captured == rest.captured);
    tap_record(call->packet, span, &entry);
    export_record(call->exporter, span);
    return span.length;
}

static void raise_framing_fault(call_t *call, proto_item *item, const block_t *block)
{
    size_t left = block->span.length;
    if (framing_fault(block))
        tap_broken_block(call->packet, block);
    if (block->status == BLOCK_HALF_HEADER)
        raise_finding(&call->findings, item, FINDING_HALF_HEADER,
                      "A block header needs 3 octets; %zu remain%s", left, by_count(left, "s", ""));
    else if (block->status == BLOCK_LEN_SHORT)
        raise_finding(&call->findings, item, FINDING_LEN_SHORT,
                      "LEN of a CAT%03u block is %u; it counts the header, so it is at least 3",
                      block->category, block->len);
    else if (block->status == BLOCK_LEN_OVERRUN)
        raise_finding(&call->findings, item, FINDING_LEN_OVERRUN,
                      "LEN of a CAT%03u block announces %u octets; %zu remain in the datagram",
                      block->category, block->len, left);
}

static void dissect_cat007_block(call_t *call, const block_t *block)
{
    const dissection_t *dissection = &call->dissection;
    proto_item *item = add_span(dissection, dissection->root, proto_asterix007, block->span, NULL);
    proto_tree *tree = proto_item_add_subtree(item, ett_block);
    add_built_in_fields(dissection, tree, block);
    add_span(dissection, tree, hf_category, span_first(block->span, 1), NULL);
    if (block->span.captured < BLOCK_HEADER) {
        raise_framing_fault(call, add_span(dissection, tree, hf_undecoded, span_after(block->span, 1), item),
                            block);
        export_unframed(call->exporter, block->span);
        return;
    }
    proto_item *len = add_span(dissection, tree, hf_len, whole_span(block->span.data + 1, 2), NULL);
    raise_framing_fault(call, len, block);
    span_t rest = block_records(block);
    if (block->status == BLOCK_LEN_SHORT) {
        add_span(dissection, tree, hf_undecoded, rest, NULL);
        export_unframed(call->exporter, block->span);
        return;
    }
    if (block->len == BLOCK_HEADER)
        raise_finding(&call->findings, len, FINDING_EMPTY_BLOCK,
                      "The block is empty: LEN is 3, the header alone");

    /* The FSPEC bits only repeat the list of items, so they are hidden. In a block with a fault they are
     * shown, because they help to find the record that went wrong. */
    bool shows_fspec_bits = dissection->is_visible && !is_readable_cat007(block);
    unsigned count = 0;
    for (; rest.captured; count++)
        rest = span_after(rest, dissect_one_record(call, tree, rest, shows_fspec_bits));
    if (dissection->is_visible)
        proto_item_append_text(item, ", %u record%s", count, by_count(count, "", "s"));
}

/* Adds an item for octets that are outside any CAT007 block. */
static proto_item *add_span_outside_block(const dissection_t *dissection, int hf, span_t span)
{
    return add_span(dissection, below_latest_protocol(dissection->root), hf, span, NULL);
}

static void dissect_other_block(call_t *call, const block_t *block)
{
    const dissection_t *dissection = &call->dissection;
    bool has_records = block->span.captured >= BLOCK_HEADER && block->status != BLOCK_LEN_SHORT;
    if (has_records)
        tap_other_block(call->packet, block);
    handover_t result = has_records ? hand_over_block(dissection, block) : HANDOVER_REFUSED;
    if (result != HANDOVER_REFUSED && block->status == BLOCK_FRAMED) {
        /* An overrun that a snap length caused is no finding, because Wireshark reports the snap length
         * itself. */
        if (result == HANDOVER_OVERRAN && block->span.captured == block->span.length)
            raise_finding(&call->findings, dissection->root ? dissection->root->last_child : NULL,
                          FINDING_DECODER_OVERRUN,
                          "Wireshark's ASTERIX dissector ran past the end of this CAT%03u block of %u octets",
                          block->category, block->len);
        return;
    }
    raise_framing_fault(call, add_span_outside_block(dissection, hf_undecoded, block->span), block);
    /* A broken header may hide CAT007 blocks behind it, so the octets are exported. */
    if (block->status != BLOCK_FRAMED)
        export_unframed(call->exporter, block->span);
}

void dissect_blocks(call_t *call, span_t blocks)
{
    for (span_t rest = blocks; rest.captured;) {
        if (rest.data != blocks.data && is_all_zero(rest)) {
            raise_finding(&call->findings, add_span_outside_block(&call->dissection, hf_padding, rest),
                          FINDING_PADDING, "%zu octet%s of zero padding after the last block", rest.captured,
                          by_count(rest.captured, "", "s"));
            break;
        }
        block_t block = take_block(&rest);
        track_block(call->packet, &block);
        if (block.category == CATEGORY || block.status == BLOCK_FRAMED)
            info_note_block(call->info, block.category);
        if (block.category == CATEGORY)
            dissect_cat007_block(call, &block);
        else
            dissect_other_block(call, &block);
    }
}

void skip_out_of_sync(call_t *call, span_t skipped)
{
    raise_finding(&call->findings, add_span_outside_block(&call->dissection, hf_undecoded, skipped),
                  FINDING_OUT_OF_STEP,
                  "%zu octet%s skipped to reach a block: the capture began inside one, a segment is missing, "
                  "or a LEN is wrong",
                  skipped.length, by_count(skipped.length, "", "s"));
}

static void show_oradis_header(const dissection_t *dissection, const oradis_unit_t *unit)
{
    proto_item *item = add_span_outside_block(dissection, hf_oradis, whole_span(unit->header, ORADIS_HEADER));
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

void note_damaged_recording(call_t *call)
{
    const dissection_t *dissection = &call->dissection;
    proto_item *latest = dissection->root ? dissection->root->last_child : NULL;
    for (unsigned tag = TAG_SKIPPED_BEFORE; tag <= TAG_SKIPPED_AFTER; tag++) {
        uint64_t octets;
        if (read_pdu_tag(dissection->pinfo, (uint16_t)tag, &octets))
            raise_finding(&call->findings, latest, FINDING_DAMAGED_RECORDING,
                          "The recording is damaged: %" PRIu64 " octet%s skipped %s this packet", octets,
                          by_count(octets, "", "s"), tag == TAG_SKIPPED_BEFORE ? "before" : "after");
    }
}

static void dissect_units_or_blocks(call_t *call, span_t datagram)
{
    if (!is_oradis(datagram)) {
        dissect_blocks(call, datagram);
        return;
    }
    oradis_unit_t unit;
    while (take_oradis_unit(&datagram, &unit)) {
        show_oradis_header(&call->dissection, &unit);
        dissect_blocks(call, unit.blocks);
    }
}

bool cut_margins(span_t datagram, margins_t margins, span_t *inner)
{
    if (datagram.length < (uint64_t)margins.before + margins.after)
        return false;
    *inner = span_after(span_first(datagram, datagram.length - margins.after), margins.before);
    return true;
}

static void show_short_datagram(call_t *call, span_t datagram, margins_t margins)
{
    const block_t block = {.status = BLOCK_NO_ROOM, .span = datagram};
    track_block(call->packet, &block);
    tap_broken_block(call->packet, &block);
    raise_finding(
        &call->findings, add_span_outside_block(&call->dissection, hf_undecoded, datagram),
        FINDING_SHORT_DATAGRAM,
        "The datagram has %zu octet%s; the preferences say to skip %u before and %u after its blocks",
        datagram.length, by_count(datagram.length, "", "s"), margins.before, margins.after);
    export_unframed(call->exporter, datagram);
}

void dissect_datagram(call_t *call, span_t datagram, margins_t margins)
{
    span_t inner;
    if (!cut_margins(datagram, margins, &inner)) {
        show_short_datagram(call, datagram, margins);
        return;
    }
    if (margins.before)
        add_span_outside_block(&call->dissection, hf_skipped_before, span_first(datagram, margins.before));
    dissect_units_or_blocks(call, inner);
    if (margins.after)
        add_span_outside_block(&call->dissection, hf_skipped_after,
                               span_after(datagram, datagram.length - margins.after));
}

call_t *begin_call(packet_info *pinfo, proto_tree *root)
{
    call_t *call = wmem_new0(pinfo->pool, call_t);
    call->dissection =
        (dissection_t){.pinfo = pinfo, .root = root, .is_visible = root && PTREE_DATA(root)->visible};
    init_wanted(&call->wanted, &call->dissection);
    call->findings.dissection = &call->dissection;
    call->info = info_start(pinfo);
    call->packet = packet_of(pinfo);
    call->exporter = start_export(&call->dissection, call->packet->flow);
    return call;
}

dissection_t *dissection_of(call_t *call)
{
    return &call->dissection;
}

void end_call(call_t *call)
{
    packet_info *pinfo = call->dissection.pinfo;
    raise_unlisted(&call->findings);
    info_write(call->info, pinfo->cinfo, call->findings.first_error);
    show_outcomes(&call->dissection, call->packet);
    show_events(call->packet, call->dissection.tvb, call->dissection.root);
    finish_export(call->exporter);
}
