/* Passes each record to Wireshark's flow graph as an arrow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/flow_graph.h"

#include "core/format/record_words.h"
#include "core/format/value_words.h"
#include "plugin/taps/tap.h"
#include "plugin/taps/unique_records.h"

#include <epan/stat_tap_ui.h>
#include <string.h>

static void name_station(packet_info *pinfo, const record_t *record, const field_t *station, address *node,
                         address *network_node)
{
    uint32_t sac_sic;
    if (!record_value(record, station, &sac_sic))
        return;
    text_t name;
    text_start(&name);
    add_raw_value(&name, station, sac_sic);
    alloc_address_wmem(pinfo->pool, node, AT_STRINGZ, (int)name.length + 1, name.chars);
    copy_address_shallow(network_node, node);
}

static void set_info(column_info *columns, const char *text)
{
    col_clear_fence(columns, COL_INFO);
    col_add_str(columns, COL_INFO, text);
}

static void draw_arrow(void *graph, packet_info *pinfo, const record_t *record,
                       const record_entry_t *entry _U_)
{
    packet_info arrow = *pinfo;
    name_station(pinfo, record, known.source, &arrow.src, &arrow.net_src);
    name_station(pinfo, record, known.destination, &arrow.dst, &arrow.net_dst);

    /* The request number comes first, because an arrow has room for only about twenty characters. */
    text_t label;
    uint32_t number;
    text_start(&label);
    if (record_value(record, known.request_number, &number)) {
        text_add(&label, "#");
        text_add_number(&label, number);
        text_add(&label, " ");
    }
    add_message_kind(&label, record);
    add_particulars(&label, record);
    set_info(pinfo->cinfo, label.chars);
    sequence_analysis_get_packet_func(sequence_analysis_find_by_name("any"))(graph, &arrow, NULL, NULL, 0);
}

static tap_packet_status draw_packet(void *graph, packet_info *pinfo, epan_dissect_t *edt _U_,
                                     const void *data, tap_flags_t flags _U_)
{
    const char *info = pinfo->cinfo ? col_get_text(pinfo->cinfo, COL_INFO) : NULL;
    const char *saved = wmem_strdup(pinfo->pool, info ? info : "");
    tap_packet_status status = for_each_record_once(data, draw_arrow, graph, pinfo);
    set_info(pinfo->cinfo, saved);
    return status;
}

/* tshark's own modes are "standard" and "network". Both draw the same graph here, so "any" is offered as
 * another name for "standard". A filter may follow the mode. */
#define ANY_MODE "flow," PROTOCOL_NAME ",any"

static tap_start_t request_standard_mode(const char *argument, void *user_data _U_)
{
    char *standard = g_strconcat("flow," PROTOCOL_NAME ",standard", argument + strlen(ANY_MODE), NULL);
    bool is_known = process_stat_cmd_arg(standard);
    g_free(standard);
    RETURN_STARTED(is_known);
}

void register_flow_graph(void)
{
    register_stat_tap_ui(&(stat_tap_ui){.group = REGISTER_STAT_GROUP_GENERIC,
                                        .cli_string = ANY_MODE,
                                        .tap_init_cb = request_standard_mode},
                         NULL);
    register_seq_analysis(PROTOCOL_NAME, "ASTERIX CAT007 Flows", proto_asterix007, TAP_NAME,
                          TL_REQUIRES_COLUMNS, draw_packet);
}
