/* Holds the UDP dissector and its heuristic, and registers the handles of all transports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/transport.h"

#include "core/wire/recognise.h"
#include "core/wire/value.h"
#include "plugin/dissector.h"
#include "plugin/input/fragments.h"
#include "plugin/input/port_sharing.h"
#include "plugin/input/tcp.h"
#include "plugin/lower_layers.h"
#include "plugin/origin.h"
#include "plugin/service_port.h"
#include "plugin/single_pass.h"
#include "plugin/taps/tap.h"

#include <epan/conversation.h>
#include <epan/exceptions.h>
#include <epan/prefs.h>
#include <epan/show_exception.h>

static dissector_handle_t datagram_handle, stream_handle;
/* Maps a destination port to the frame in which the heuristic first found CAT007 on that port. */
static wmem_map_t *found_ports;
/* The endpoints between which the heuristic has found CAT007. Only a single pass needs them, because its new
 * sessions forget Wireshark's conversations. */
static wmem_map_t *found_endpoints;
static margins_t preferred_margins;

/* Returns how many octets to skip at each end of the datagram. Exported records and converted recordings have
 * lost those octets already. */
static margins_t margins_of(const packet_info *pinfo)
{
    uint64_t flow;
    const bool applies = (preferred_margins.before || preferred_margins.after) && pinfo->ptype == PT_UDP &&
                         !read_pdu_tag(pinfo, TAG_FLOW, &flow);
    return applies ? preferred_margins : (margins_t){0};
}

/* A first IP fragment, or the quotation in an ICMP error, does not say how long the datagram was. */
static bool is_partial_datagram(const packet_info *pinfo)
{
    return pinfo->fragmented || pinfo->flags.in_error_pkt;
}

static int dissect_datagram_payload(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    if (is_stale_reassembly(pinfo, tvb)) {
        /* This marks the packet as ASTERIX, so that the correct datagram is dissected later. */
        packet_of(pinfo);
        col_append_sep_str(pinfo->cinfo, COL_INFO, " ",
                           "[Not decoded: IP used a fragment of an older datagram]");
        return (int)tvb_captured_length(tvb);
    }
    call_t *call = begin_call(pinfo, tree);
    span_t datagram = read_from(dissection_of(call), tvb);
    bool is_snapped = datagram.captured < datagram.length;
    if (is_partial_datagram(pinfo))
        datagram.length = MAX(datagram.length, UINT16_MAX);
    dissect_datagram(call, datagram, margins_of(pinfo));
    note_damaged_recording(call);
    end_call(call);
    if ((is_snapped || pinfo->fragmented) && !pinfo->flags.in_error_pkt)
        show_exception(tvb, pinfo, tree, is_snapped ? BoundsError : FragmentBoundsError, NULL);
    return (int)datagram.captured;
}

/* Tells the taps of a datagram that the heuristic refused although it may hold CAT007. A datagram that cannot
 * hold CAT007, such as one of CAT048 before the first request, is not reported. */
static void tap_undecoded(tvbuff_t *tvb, packet_info *pinfo)
{
    const span_t datagram = octets_of(tvb);
    bool has_own_header = datagram.captured >= BLOCK_HEADER && datagram.data[0] == CATEGORY &&
                          big_endian(datagram.data + 1, 2) <= datagram.length;
    if (!has_own_header && find_cat007_block(datagram) >= datagram.captured)
        return;
    const int64_t time_ns = packet_time_ns(pinfo);
    missing_octets_t missing = {.kind = LOSS_UNDECODED,
                                .octets = (int64_t)datagram.length,
                                .since_ns = time_ns,
                                .until_ns = time_ns,
                                .source_port = (uint16_t)pinfo->srcport,
                                .destination_port = (uint16_t)pinfo->destport,
                                .has_sure_record = peek_first_type(datagram)};
    g_strlcpy(missing.source, name_flow(pinfo).source, sizeof missing.source);
    tap_missing_octets(packet_of(pinfo), missing);
}

static bool looks_like_cat007(tvbuff_t *tvb, const packet_info *pinfo, uint32_t port_found_in)
{
    span_t datagram;
    const bool is_found_port = port_found_in && (port_found_in < pinfo->num || is_single_pass());
    return cut_margins(octets_of(tvb), margins_of(pinfo), &datagram) &&
           (is_cat007_datagram(datagram) || (is_found_port && is_framed_as_asterix(datagram)));
}

static callback_bool_t recognise_datagram(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    void *port = GUINT_TO_POINTER(pinfo->destport);
    const uint32_t found_in = GPOINTER_TO_UINT(wmem_map_lookup(found_ports, port));
    const uint64_t endpoints = is_single_pass() ? hash_endpoints(pinfo) : 0;
    const bool is_known = is_single_pass() && wmem_map_contains(found_endpoints, &endpoints);
    if (!is_known && !looks_like_cat007(tvb, pinfo, found_in)) {
        if (is_tapped())
            tap_undecoded(tvb, pinfo);
        return false;
    }
    if (!found_in)
        wmem_map_insert(found_ports, port, GUINT_TO_POINTER(pinfo->num));
    if (is_single_pass() && !is_known)
        wmem_map_insert(found_endpoints, wmem_memdup(capture_scope(), &endpoints, sizeof endpoints), NULL);
    /* The conversation is ours only from this frame on, so that a second pass decodes the same packets as the
     * first. */
    conversation_set_dissector_from_frame_number(find_or_create_conversation(pinfo), pinfo->num,
                                                 datagram_handle);
    dissect_datagram_payload(tvb, pinfo, tree, data);
    return true;
}

void dissect_misdirected_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree)
{
    ip_packet_t ip;
    span_t payload, datagram;
    if (pinfo->ptype != PT_UDP || known_packet(pinfo) ||
        !(is_our_udp_flow(pinfo->srcport, pinfo->destport) ||
          is_our_udp_flow(pinfo->destport, pinfo->srcport)) ||
        !find_ip_packet(pinfo, &ip) || ip.is_fragment || !read_udp(&ip, &payload) ||
        !cut_margins(payload, margins_of(pinfo), &datagram) || !is_cat007_datagram(datagram))
        return;
    const size_t offset = (uintptr_t)payload.data - (uintptr_t)whole_frame(pinfo).data;
    if (offset < tvb_captured_length(frame))
        call_dissector(datagram_handle, tvb_new_subset_length(frame, (int)offset, (int)payload.length), pinfo,
                       tree);
}

void register_transports(void)
{
    register_stream_fields();
    found_ports = wmem_map_new_autoreset(wmem_epan_scope(), capture_scope(), g_direct_hash, g_direct_equal);
    found_endpoints = wmem_map_new_autoreset(wmem_epan_scope(), capture_scope(), g_int64_hash, g_int64_equal);
    datagram_handle = register_dissector(PROTOCOL_NAME, dissect_datagram_payload, proto_asterix007);
    stream_handle = register_dissector(PROTOCOL_NAME ".tcp", dissect_stream, proto_asterix007);
}

void register_margin_preferences(void)
{
    module_t *preferences = prefs_find_module(PROTOCOL_NAME);
    prefs_register_uint_preference(
        preferences, "skip_before", "Octets to skip before a UDP payload",
        "For a gateway that begins each datagram with a sequence number or another header.", 10,
        &preferred_margins.before);
    prefs_register_uint_preference(preferences, "skip_after", "Octets to skip after a UDP payload",
                                   "For a gateway that ends each datagram with a CRC or another trailer.", 10,
                                   &preferred_margins.after);
}

void attach_transports(void)
{
    attach_lower_layers();
    attach_service_ports();
    attach_fragments();
    share_ports("udp.port", datagram_handle);
    share_ports("tcp.port", stream_handle);
    dissector_add_for_decode_as("tls.port", stream_handle);
    heur_dissector_add("udp", recognise_datagram, "ASTERIX CAT007 over UDP", PROTOCOL_NAME "_udp",
                       proto_asterix007, HEURISTIC_ENABLE);
}
