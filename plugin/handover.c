/* Hands bytes to other dissectors.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/handover.h"

#include "plugin/expert.h"

#include <epan/exceptions.h>
#include <epan/show_exception.h>

dissector_handle_t built_in_dissector;
static dissector_table_t spf_table, ref_table;

void register_site_tables(void)
{
    spf_table = register_dissector_table(PROTOCOL_NAME ".spf", "ASTERIX CAT007 SPF by SAC/SIC",
                                         proto_asterix007, FT_UINT16, BASE_HEX);
    ref_table = register_dissector_table(PROTOCOL_NAME ".ref", "ASTERIX CAT007 REF by SAC/SIC",
                                         proto_asterix007, FT_UINT16, BASE_HEX);
}

void find_built_in_dissector(void)
{
    built_in_dissector = find_dissector_add_dependency("asterix", proto_asterix007);
}

typedef enum {
    HANDOVER_REFUSED,
    HANDOVER_DONE,
    HANDOVER_OVERRAN,
} handover_t;

/* Whatever the other dissector throws, the records and blocks after these bytes are still decoded. */
static handover_t call_guarded(dissection_t *dissection, dissector_handle_t handle, span_t span,
                               proto_tree *tree)
{
    packet_info *pinfo = dissection->pinfo;
    tvbuff_t *tvb = tvb_new_subset_length_caplen(dissection->tvb, offset_of(dissection, span.data),
                                                 (int)span.captured, (int)span.length);
    /* An exception skips the code that would restore these. */
    const char *protocol = pinfo->current_proto;
    uint16_t can_desegment = pinfo->can_desegment;
    unsigned layers = wmem_list_count(pinfo->layers);
    volatile handover_t result = HANDOVER_DONE;
    // clang-format off
    TRY {
        if (!call_dissector_only(handle, tvb, pinfo, tree, NULL))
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

    /* Each call adds a protocol layer, and Wireshark gives up on a packet at 500 of them. */
    while (layers > 50 && wmem_list_count(pinfo->layers) > layers)
        wmem_list_remove_frame(pinfo->layers, wmem_list_tail(pinfo->layers));
    return result;
}

bool hand_over_block(dissection_t *dissection, const block_t *block)
{
    if (!built_in_dissector)
        return false;
    handover_t result = call_guarded(dissection, built_in_dissector, block->span, dissection->root);
    /* A wrong LEN or a snap length is reported as such. */
    if (result == HANDOVER_OVERRAN && block->status == BLOCK_FRAMED &&
        block->span.captured == block->span.length)
        raise_finding(dissection, dissection->root ? dissection->root->last_child : NULL,
                      FINDING_DECODER_OVERRUN,
                      "Wireshark's ASTERIX dissector ran past the end of this CAT%03u block of %u octets",
                      block->category, block->len);
    return result != HANDOVER_REFUSED;
}

void hand_over_explicit(dissection_t *dissection, proto_item *item, const record_t *record,
                        const part_t *explicit_item)
{
    dissector_handle_t handle =
        dissector_get_uint_handle(explicit_item->field == &item_spf ? spf_table : ref_table,
                                  record_value_or_zero(record, known.source));
    span_t content = whole_span(explicit_item->base + 1, explicit_item->length - 1);
    if (handle && content.length &&
        call_guarded(dissection, handle, content, proto_item_get_subtree(item)) == HANDOVER_OVERRAN)
        raise_finding(dissection, item, FINDING_DECODER_OVERRUN,
                      "The site's decoder ran past the %zu octets of I007/%s", content.length,
                      explicit_item->field->name);
}
