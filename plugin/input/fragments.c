/* Keeps the IP fragments of recent datagrams, and counts them for each LAN.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/fragments.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/recognise.h"
#include "plugin/lower_layers.h"
#include "plugin/service_port.h"
#include "plugin/single_pass.h"
#include "plugin/taps/tap.h"

#include <epan/proto_data.h>

/* At most this many datagrams are kept. A new one replaces the oldest. */
#define MOST_PENDING 1024
/* After this long, the same identification belongs to another datagram. */
#define LONGEST_PENDING_NS (30 * NS_PER_S)
/* The key of a frame's fragment_t. It differs from that of packet_t, which may be in the same scope. */
#define FRAGMENT_KEY 1

/* How much of a datagram one LAN has delivered. */
typedef struct {
    uint64_t lan; /* The result of hash_below_ports(), or 0 if the entry is free. */
    size_t octets;
    size_t length; /* The datagram's length is known from its last fragment, and 0 until then. */
} lan_progress_t;

/* A recent datagram that came in fragments. */
typedef struct {
    uint64_t key;    /* A hash of the addresses and the identification. */
    int64_t time_ns; /* The time of the first fragment that arrived. */
    lan_progress_t lans[MOST_ARRIVALS];
    GByteArray *octets; /* The IP payload, as far as any LAN has delivered it. */
    /* The IP dissector has reassembled the datagram and it is ASTERIX, or a new session has made the IP
     * dissector forget the first fragments. */
    bool is_wanted;
} pending_datagram_t;

/* What the first pass found out about a fragment. It is kept only if any member is set. */
typedef struct {
    bool is_stale; /* The IP dissector completed the datagram here, with a fragment of an older one. */
    /* The IP dissector completed the datagram with another LAN's fragments, and this LAN has not delivered
     * all of its own. */
    bool is_mixed;
    /* The length of `octets`. It is 0 unless this fragment completes the LAN's copy of the datagram and the
     * IP dissector has not delivered that copy. */
    unsigned length;
    uint8_t octets[];
} fragment_t;

static pending_datagram_t pending_datagrams[MOST_PENDING];
static unsigned oldest_index;
static GHashTable *by_key;
static dissector_table_t ip_protocols;

static void forget_datagram(pending_datagram_t *pending)
{
    if (!pending->octets)
        return;
    g_hash_table_remove(by_key, &pending->key);
    g_byte_array_unref(pending->octets);
    *pending = (pending_datagram_t){0};
}

static void end_session(void)
{
    for (size_t i = 0; i < MOST_PENDING; i++) {
        if (is_single_pass())
            pending_datagrams[i].is_wanted = true;
        else
            forget_datagram(&pending_datagrams[i]);
    }
}

void attach_fragments(void)
{
    ip_protocols = find_dissector_table("ip.proto");
    by_key = g_hash_table_new(g_int64_hash, g_int64_equal);
    register_cleanup_routine(end_session);
}

static uint64_t key_of_datagram(const ip_packet_t *ip)
{
    return hash_octets(0, ip->source, 2 * ip->address_size) + ip->identification;
}

static pending_datagram_t *pending_datagram_of(const ip_packet_t *ip, int64_t now_ns)
{
    const uint64_t key = key_of_datagram(ip);
    pending_datagram_t *pending = g_hash_table_lookup(by_key, &key);
    if (pending && ABS(now_ns - pending->time_ns) <= LONGEST_PENDING_NS)
        return pending;
    if (pending)
        forget_datagram(pending);
    pending = &pending_datagrams[oldest_index++ % MOST_PENDING];
    forget_datagram(pending);
    *pending = (pending_datagram_t){.key = key, .time_ns = now_ns, .octets = g_byte_array_new()};
    g_hash_table_insert(by_key, &pending->key, pending);
    return pending;
}

static pending_datagram_t *store_fragment(const packet_info *pinfo, const ip_packet_t *ip)
{
    pending_datagram_t *pending = pending_datagram_of(ip, packet_time_ns(pinfo));
    GByteArray *octets = pending->octets;
    const unsigned known_length = octets->len, end = (unsigned)(ip->fragment_offset + ip->payload.captured);
    if (end > known_length) {
        g_byte_array_set_size(octets, end);
        memset(octets->data + known_length, 0, end - known_length);
    }
    if (ip->payload.captured)
        memcpy(octets->data + ip->fragment_offset, ip->payload.data, ip->payload.captured);
    return pending;
}

static bool differs_from(const pending_datagram_t *pending, span_t reassembled)
{
    return reassembled.captured &&
           (reassembled.captured > pending->octets->len ||
            memcmp(reassembled.data, pending->octets->data, reassembled.captured) != 0);
}

static const fragment_t *stored_fragment(packet_info *pinfo)
{
    static const fragment_t ordinary;
    const fragment_t *fragment = p_get_proto_data(frame_scope(pinfo), pinfo, proto_asterix007, FRAGMENT_KEY);
    return fragment ? fragment : &ordinary;
}

static bool find_udp_fragment(const packet_info *pinfo, ip_packet_t *ip, span_t *reassembled)
{
    return find_fragment(pinfo, ip, reassembled) && ip->protocol == IP_PROTOCOL_UDP;
}

bool is_stale_reassembly(packet_info *pinfo, tvbuff_t *payload)
{
    ip_packet_t ip;
    span_t reassembled;
    if (!pinfo->data_src->next || !find_udp_fragment(pinfo, &ip, &reassembled) ||
        octets_of(tvb_get_ds_tvb(payload)).data != reassembled.data)
        return false;
    return PINFO_FD_VISITED(pinfo) ? stored_fragment(pinfo)->is_stale
                                   : differs_from(store_fragment(pinfo, &ip), reassembled);
}

/* Returns the datagram's length if the LAN has now delivered all of it, or else 0. */
static size_t count_fragment(pending_datagram_t *pending, uint64_t lan, const ip_packet_t *ip)
{
    lan_progress_t *progress = pending->lans;
    while (progress->lan && progress->lan != lan && progress < &pending->lans[MOST_ARRIVALS - 1])
        progress++;
    progress->lan = lan;
    progress->octets += ip->payload.length;
    if (!ip->has_more_fragments)
        progress->length = ip->fragment_offset + ip->payload.length;
    const size_t length = progress->octets >= progress->length ? progress->length : 0;
    if (length)
        progress->octets = progress->length = 0;
    return length;
}

static void follow_fragment(packet_info *pinfo, const ip_packet_t *ip, span_t reassembled)
{
    pending_datagram_t *pending = store_fragment(pinfo, ip);
    const size_t length = count_fragment(pending, hash_below_ports(pinfo), ip);
    pending->is_wanted |= reassembled.captured && known_packet(pinfo) && ip->protocol == IP_PROTOCOL_UDP;
    const bool is_stale = differs_from(pending, reassembled);
    const bool is_undelivered = (!reassembled.captured || is_stale) && length <= pending->octets->len;
    const fragment_t found = {is_stale, reassembled.captured && !length && pending->lans[1].lan,
                              is_undelivered ? (unsigned)length : 0};
    if (!pending->is_wanted || !(found.is_stale || found.is_mixed || found.length))
        return;
    fragment_t *kept = wmem_alloc(frame_scope(pinfo), sizeof *kept + found.length);
    *kept = found;
    memcpy(kept->octets, pending->octets->data, found.length);
    p_add_proto_data(frame_scope(pinfo), pinfo, proto_asterix007, FRAGMENT_KEY, kept);
}

void dissect_undelivered_datagram(tvbuff_t *frame, packet_info *pinfo, proto_tree *tree)
{
    ip_packet_t ip;
    span_t reassembled;
    /* Reassembly adds a data source, so an ordinary ASTERIX packet needs no second look at its header. */
    if ((!pinfo->data_src->next && known_packet(pinfo)) || !find_fragment(pinfo, &ip, &reassembled))
        return;
    /* TCP and tunnels need this only if a new session comes between their fragments. */
    if (ip.protocol != IP_PROTOCOL_UDP && !is_single_pass())
        return;
    if (!PINFO_FD_VISITED(pinfo))
        follow_fragment(pinfo, &ip, reassembled);
    const fragment_t *fragment = stored_fragment(pinfo);
    if (!fragment->length)
        return;
    tvbuff_t *tvb = tvb_new_child_real_data(frame, fragment->octets, fragment->length, (int)fragment->length);
    add_new_data_source(pinfo, tvb, "Reassembled IP");
    dissector_try_uint(ip_protocols, ip.protocol, tvb, pinfo, tree);
}

void tap_fragment(packet_info *pinfo)
{
    ip_packet_t ip;
    span_t reassembled;
    udp_header_t udp;
    if (!is_tapped() || !find_udp_fragment(pinfo, &ip, &reassembled))
        return;
    const fragment_t *fragment = stored_fragment(pinfo);
    const int64_t time_ns = packet_time_ns(pinfo);
    missing_octets_t missing = {.kind = LOSS_FRAGMENTS,
                                .id = hash_word(key_of_datagram(&ip), hash_below_ports(pinfo)),
                                .octets = -1,
                                .since_ns = time_ns,
                                .until_ns = time_ns};
    if (!fragment->length && (!reassembled.captured || fragment->is_stale || fragment->is_mixed)) {
        const span_t start = ip.fragment_offset ? reassembled : ip.payload;
        if (!read_udp_header(start, &udp))
            return;
        const uint8_t *type = peek_first_type(span_after(start, UDP_HEADER_OCTETS));
        if (!type && !is_configured_port(pinfo, udp.source_port) &&
            !is_configured_port(pinfo, udp.destination_port))
            return;
        missing.octets = udp.length;
        missing.is_from_sensor = type && *type < TYPE_REQUEST_A;
    }
    tap_missing_octets(packet_of(pinfo), missing);
}
