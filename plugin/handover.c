/* Calls other dissectors through the tables for categories, SPF and REF.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/handover.h"

#include <epan/exceptions.h>
#include <epan/show_exception.h>

#define CATEGORY_TABLE PROTOCOL_NAME ".other_category"

static dissector_table_t category_table, spf_table, ref_table;
static int built_in_protocol = -1;

void register_handover_tables(void)
{
    category_table = register_dissector_table(CATEGORY_TABLE, "ASTERIX category beside CAT007",
                                              proto_asterix007, FT_UINT8, BASE_DEC);
    spf_table = register_dissector_table(PROTOCOL_NAME ".spf", "ASTERIX CAT007 SPF by SAC/SIC",
                                         proto_asterix007, FT_UINT16, BASE_HEX);
    ref_table = register_dissector_table(PROTOCOL_NAME ".ref", "ASTERIX CAT007 REF by SAC/SIC",
                                         proto_asterix007, FT_UINT16, BASE_HEX);
}

void attach_built_in_dissector(void)
{
    built_in_protocol = proto_get_id_by_filter_name(BUILT_IN_NAME);
    dissector_handle_t built_in = find_dissector_add_dependency(BUILT_IN_NAME, proto_asterix007);
    for (unsigned category = 0; built_in && category <= UINT8_MAX; category++) {
        if (category != CATEGORY)
            dissector_add_uint(CATEGORY_TABLE, category, built_in);
    }
}

/* A protocol is added to the packet's layers only once, as it would be if it dissected the whole payload. A
 * layer for each block would renumber this dissector's later fields, and exceed Wireshark's limit of 500
 * layers. */
static bool is_new_layer(const packet_info *pinfo, dissector_handle_t handle)
{
    return !wmem_list_find(pinfo->layers, GINT_TO_POINTER(dissector_handle_get_protocol_index(handle)));
}

/* Calls the dissector for `key` and catches its exceptions, so that the later records and blocks are still
 * decoded. */
static handover_t call_guarded(const dissection_t *dissection, dissector_table_t table, uint32_t key,
                               span_t span, proto_tree *tree)
{
    dissector_handle_t handle = dissector_get_uint_handle(table, key);
    if (!handle || !span.length)
        return HANDOVER_REFUSED;
    packet_info *pinfo = dissection->pinfo;
    tvbuff_t *tvb = tvb_new_subset_length_caplen(dissection->tvb, offset_of(dissection, span.data),
                                                 (int)span.captured, (int)span.length);
    /* An exception skips Wireshark's code that would restore these two members. */
    const char *protocol = pinfo->current_proto;
    uint16_t can_desegment = pinfo->can_desegment;
    volatile handover_t result = HANDOVER_DONE;
    // clang-format off
    TRY {
        if (!dissector_try_uint_with_data(table, key, tvb, pinfo, tree, is_new_layer(pinfo, handle), NULL))
            result = HANDOVER_REFUSED;
    }
    CATCH_BOUNDS_ERRORS {
        result = HANDOVER_OVERRAN;
    }
    CATCH_NONFATAL_ERRORS {
        show_exception(tvb, pinfo, tree, EXCEPT_CODE, GET_MESSAGE);
    }
    ENDTRY;
    // clang-format on
    pinfo->current_proto = protocol;
    pinfo->can_desegment = can_desegment;
    return result;
}

handover_t hand_over_block(const dissection_t *dissection, const block_t *block)
{
    return call_guarded(dissection, category_table, block->category, block->span, dissection->root);
}

handover_t hand_over_explicit(const dissection_t *dissection, proto_tree *tree, const record_t *record,
                              const part_t *explicit_item)
{
    return call_guarded(dissection, explicit_item->field == &item_spf ? spf_table : ref_table,
                        record_value_or_zero(record, known.source),
                        whole_span(explicit_item->base + 1, explicit_item->length - 1), tree);
}

static void add_hidden(const dissection_t *dissection, proto_tree *tree, int hf, const uint8_t *start,
                       size_t octets)
{
    if (hf > 0 && proto_field_is_referenced(tree, hf))
        proto_item_set_hidden(proto_tree_add_item(tree, hf, dissection->tvb, offset_of(dissection, start),
                                                  (int)octets, ENC_BIG_ENDIAN));
}

void add_built_in_fields(const dissection_t *dissection, proto_tree *block_tree, const block_t *block)
{
    static int hf_category, hf_length;
    if (built_in_protocol <= 0 || !proto_field_is_referenced(block_tree, built_in_protocol) ||
        !proto_is_protocol_enabled(find_protocol_by_id(built_in_protocol)))
        return;
    /* The lookup waits until it is needed, because it may make Wireshark register thousands of fields. */
    if (!hf_category) {
        hf_category = proto_registrar_get_id_byname(BUILT_IN_NAME ".category");
        hf_length = proto_registrar_get_id_byname(BUILT_IN_NAME ".length");
    }
    add_hidden(dissection, block_tree, built_in_protocol, block->span.data, block->span.captured);
    add_hidden(dissection, block_tree, hf_category, block->span.data, 1);
    if (block->span.captured >= BLOCK_HEADER)
        add_hidden(dissection, block_tree, hf_length, block->span.data + 1, 2);
}
