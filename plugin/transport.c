/* How ASTERIX reaches the dissector.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/transport.h"

#include "plugin/dissector.h"
#include "plugin/handover.h"
#include "plugin/stream.h"
#include "plugin/wire/recognise.h"

#include <epan/conversation.h>
#include <epan/exceptions.h>
#include <epan/prefs.h>
#include <epan/show_exception.h>

#define ASTERIX_PORT 8600

static dissector_handle_t datagram_handle, stream_handle;

/* A first IP fragment, or the quotation in an ICMP error, does not say how long the datagram was. */
static bool is_only_a_beginning(const packet_info *pinfo)
{
    return pinfo->fragmented || pinfo->flags.in_error_pkt;
}

static int dissect_datagram_payload(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    dissection_t dissection = begin_dissection(pinfo, tree);
    span_t datagram = read_from(&dissection, tvb);
    bool is_snapped = datagram.captured < datagram.length;
    if (is_only_a_beginning(pinfo))
        datagram.length = MAX(datagram.length, UINT16_MAX);
    dissect_datagram(&dissection, datagram);
    end_dissection(&dissection);
    if ((is_snapped || pinfo->fragmented) && !pinfo->flags.in_error_pkt)
        show_exception(tvb, pinfo, tree, is_snapped ? BoundsError : FragmentBoundsError, NULL);
    return (int)datagram.captured;
}

static callback_bool_t recognise_datagram(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    unsigned captured = tvb_captured_length(tvb);
    if (!is_cat007_datagram((span_t){tvb_get_ptr(tvb, 0, (int)captured), captured, tvb_reported_length(tvb)}))
        return false;
    /* Only from here on, so that a second pass sees the packets that the first one saw. */
    conversation_set_dissector_from_frame_number(find_or_create_conversation(pinfo), pinfo->num,
                                                 datagram_handle);
    dissect_datagram_payload(tvb, pinfo, tree, data);
    return true;
}

/* The default port was taken from Wireshark's own dissector, which gets it back whenever this one is
 * disabled or moved elsewhere. */
static void share_default_port(void)
{
    dissector_table_t ports = find_dissector_table("udp.port");
    dissector_handle_t holder = dissector_get_uint_handle(ports, ASTERIX_PORT);
    if (!built_in_dissector || (holder && holder != datagram_handle && holder != built_in_dissector))
        return;
    bool is_ours = proto_is_protocol_enabled(find_protocol_by_id(proto_asterix007)) &&
                   value_is_in_range(prefs_get_range_value(PROTOCOL_NAME, "udp.port"), ASTERIX_PORT);
    dissector_handle_t rightful = is_ours ? datagram_handle : built_in_dissector;
    bool is_users_choice = holder && dissector_is_uint_changed(ports, ASTERIX_PORT);
    if (holder != rightful && !is_users_choice && (holder || !is_ours))
        dissector_add_uint("udp.port", ASTERIX_PORT, rightful);
}

void register_transports(void)
{
    datagram_handle = register_dissector(PROTOCOL_NAME, dissect_datagram_payload, proto_asterix007);
    stream_handle = register_dissector(PROTOCOL_NAME ".tcp", dissect_stream, proto_asterix007);
    register_init_routine(share_default_port);
}

void attach_transports(void)
{
    dissector_add_uint_range_with_preference("udp.port", G_STRINGIFY(ASTERIX_PORT), datagram_handle);
    dissector_add_uint_range_with_preference("tcp.port", "", stream_handle);
    heur_dissector_add("udp", recognise_datagram, "ASTERIX CAT007 over UDP", PROTOCOL_NAME "_udp",
                       proto_asterix007, HEURISTIC_ENABLE);
}
