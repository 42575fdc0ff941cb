/* Where two LANs carry the same addresses, IP makes one datagram of the fragments of both, and the slower LAN
 * would seem to have lost it. So the octets that each LAN brings are counted here.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/fragments.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/recognise.h"
#include "plugin/lower_layers.h"
#include "plugin/service_port.h"
#include "plugin/taps/tap.h"

#include <epan/proto_data.h>

/* So many datagrams can be on their way at once. A newer one takes the place of an older one. */
#define MOST_PENDING 512
/* A gateway or ORADIS may put a header of up to this many octets before the first block. */
#define FURTHEST_FIRST_BLOCK 32
/* After this long, the same identification belongs to another datagram. */
#define LONGEST_PENDING_NS (5 * NS_PER_S)

/* What one LAN has brought of a datagram. */
typedef struct {
    uint64_t lan;
    size_t octets;
    size_t length; /* The datagram's length is known from its last fragment, and 0 until then. */
} lan_share_t;

typedef struct {
    uint64_t key; /* A hash of the addresses and the identification. */
    int64_t time_ns;
    lan_share_t shares[MOST_ARRIVALS];
    GBytes *whole; /* The UDP datagram, once IP has reassembled it and it has proved to be ASTERIX. */
} pending_datagram_t;

typedef struct {
    unsigned length;
    uint8_t octets[];
} kept_datagram_t;

static pending_datagram_t pending_datagrams[MOST_PENDING];
static dissector_handle_t udp_handle;

static void forget_datagram(pending_datagram_t *pending)
{
    g_bytes_unref(pending->whole);
    *pending = (pending_datagram_t){0};
}

static void forget_datagrams(void)
{
    for (size_t i = 0; i < MOST_PENDING; i++)
        forget_datagram(&pending_datagrams[i]);
}

void attach_fragments(void)
{
    udp_handle = find_dissector("udp");
    register_cleanup_routine(forget_datagrams);
}

static uint64_t key_of_datagram(const ip_packet_t *ip)
{
    return hash_octets(0, ip->source, 2 * ip->address_size) + ip->identification;
}

static pending_datagram_t *pending_datagram_of(const ip_packet_t *ip, int64_t now_ns)
{
    const uint64_t key = key_of_datagram(ip);
    pending_datagram_t *pending = &pending_datagrams[key % MOST_PENDING];
    if (pending->key != key || ABS(now_ns - pending->time_ns) > LONGEST_PENDING_NS) {
        forget_datagram(pending);
        *pending = (pending_datagram_t){.key = key, .time_ns = now_ns};
    }
    return pending;
}

/* Returns the datagram's length if the LAN has now brought all of it, or else 0. */
static size_t count_fragment(pending_datagram_t *pending, uint64_t lan, const ip_packet_t *ip)
{
    lan_share_t *share = pending->shares;
    while (share->lan && share->lan != lan && share < &pending->shares[MOST_ARRIVALS - 1])
        share++;
    share->lan = lan;
    share->octets += ip->payload.length;
    if (!ip->has_more_fragments)
        share->length = ip->fragment_offset + ip->payload.length;
    const size_t length = share->octets >= share->length ? share->length : 0;
    if (length)
        share->octets = share->length = 0;
    return length;
}

static void follow_fragment(packet_info *pinfo, const ip_packet_t *ip, span_t reassembled)
{
    pending_datagram_t *pending = pending_datagram_of(ip, packet_time_ns(pinfo));
    const size_t length = count_fragment(pending, hash_below_ports(pinfo), ip);
    if (reassembled.captured && known_packet(pinfo)) {
        g_bytes_unref(pending->whole);
        pending->whole = g_bytes_new(reassembled.data, reassembled.captured);
    } else if (!reassembled.captured && pending->whole && length == g_bytes_get_size(pending->whole)) {
        kept_datagram_t *kept = wmem_alloc(wmem_file_scope(), sizeof *kept + length);
        kept->length = (unsigned)length;
        memcpy(kept->octets, g_bytes_get_data(pending->whole, NULL), length);
        p_add_proto_data(wmem_file_scope(), pinfo, proto_asterix007, 0, kept);
    }
}

void dissect_withheld_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree)
{
    ip_packet_t ip;
    span_t reassembled;
    /* Reassembly adds a data source, so an ordinary ASTERIX packet needs no second look at its header. */
    if ((!pinfo->data_src->next && known_packet(pinfo)) || !find_fragment(pinfo, &ip, &reassembled) ||
        ip.protocol != IP_PROTOCOL_UDP)
        return;
    if (!PINFO_FD_VISITED(pinfo))
        follow_fragment(pinfo, &ip, reassembled);
    const kept_datagram_t *kept =
        reassembled.captured ? NULL : p_get_proto_data(wmem_file_scope(), pinfo, proto_asterix007, 0);
    if (!kept)
        return;
    tvbuff_t *tvb = tvb_new_child_real_data(frame, kept->octets, kept->length, (int)kept->length);
    add_new_data_source(pinfo, tvb, "Reassembled IP");
    call_dissector(udp_handle, tvb, pinfo, tree);
}

/* Finds the first record of a datagram of which only the beginning is there. Its span is empty if there is
 * none. */
static span_t first_records(span_t payload)
{
    payload.length = UINT16_MAX;
    for (size_t offset = 0; offset < MIN(payload.captured, FURTHEST_FIRST_BLOCK); offset++) {
        if (begins_with_sure_record(span_after(payload, offset)))
            return span_after(payload, offset + BLOCK_HEADER);
    }
    return span_first(payload, 0);
}

void tap_fragment(packet_info *pinfo)
{
    ip_packet_t ip;
    span_t reassembled;
    udp_header_t udp;
    if (!is_tapped() || !find_fragment(pinfo, &ip, &reassembled) || ip.protocol != IP_PROTOCOL_UDP)
        return;
    const int64_t time_ns = packet_time_ns(pinfo);
    missing_octets_t news = {.kind = LOSS_FRAGMENTS,
                             .id = key_of_datagram(&ip),
                             .octets = -1,
                             .since_ns = time_ns,
                             .until_ns = time_ns};
    if (!reassembled.captured) {
        if (ip.fragment_offset || !read_udp_header(ip.payload, &udp))
            return;
        const uint8_t *type =
            peek_shared_item(first_records(span_after(ip.payload, UDP_HEADER_OCTETS)), &item_410);
        if (!type && !is_configured_port(pinfo, udp.source_port) &&
            !is_configured_port(pinfo, udp.destination_port))
            return;
        news.octets = udp.length;
        news.is_from_sensor = type && *type < TYPE_REQUEST_A;
    }
    tap_missing_octets(packet_of(pinfo), news);
}
