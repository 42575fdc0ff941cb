/* Captures a drawn link, with a fault of the capture itself, and collects its statistics.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/coverage.h"
#include "tests/core/links.h"

typedef struct {
    double time;
    const sent_packet_t *packet; /* This is NULL for a packet of another protocol. */
    unsigned lan;
    bool is_routed;
} passing_t;

typedef struct {
    const drawn_link_t *link;
    capture_fault_t fault;
    GRand *random;
    double moment, size; /* The time and the size of the fault, for those faults that have them. */
    collector_t *collector;
    file_facts_t files[MOST_LANS];
    uint32_t frame;
} capture_point_t;

static int by_time(const void *first, const void *second)
{
    double difference = ((const passing_t *)first)->time - ((const passing_t *)second)->time;
    return (difference > 0) - (difference < 0);
}

static GArray *all_that_passes(const drawn_link_t *link, bool is_seen_twice)
{
    GArray *all = g_array_new(false, false, sizeof(passing_t));
    for (unsigned i = 0; i < link->packets->len; i++) {
        const sent_packet_t *packet = &g_array_index(link->packets, sent_packet_t, i);
        for (unsigned lan = 0; lan < link->lan_count; lan++) {
            const passing_t both[] = {{packet->sent + link->lags[lan], packet, lan, false},
                                      {packet->sent + link->lags[lan] + 0.0002, packet, lan, true}};
            g_array_append_vals(all, both,
                                packet->comes_by[lan] && both[0].time < link->end ? 1 + is_seen_twice : 0);
        }
    }
    for (unsigned i = 0; i < link->cat034->len; i++) {
        const sent_packet_t *packet = &g_array_index(link->cat034, sent_packet_t, i);
        g_array_append_vals(all, &(passing_t){packet->sent, packet, 0, false}, 1);
    }
    /* Other traffic keeps each file's pauses short. */
    for (int tick = 0; tick < link->end + 1; tick++) {
        for (unsigned lan = 0; lan < MOST_LANS; lan++)
            g_array_append_vals(all, &(passing_t){MIN(tick, link->end), NULL, lan, false}, 1);
    }
    g_array_append_vals(all, (passing_t[]){{.time = link->spare.from}, {.time = link->spare.to}}, 2);
    g_array_sort(all, by_time);
    return all;
}

static unsigned file_for(const capture_point_t *point, const passing_t *passing)
{
    if (point->fault == FAULT_GAP)
        return passing->time >= point->link->spare.to;
    if (point->fault != FAULT_FILE_ENDS_EARLY)
        return 0;
    return point->link->lan_count > 1 ? passing->lan
           : passing->packet          ? passing->packet->is_uplink
                                      : passing->lan % 2;
}

static int64_t capture_time(const capture_point_t *point, double time)
{
    return NOON_NS + (int64_t)((time - (point->fault == FAULT_STEP_BACK && time > point->moment
                                            ? 2.1 + 200 * pow(point->size, 3)
                                            : 0)) *
                               1e9);
}

static bool is_missed(capture_point_t *point, const passing_t *passing)
{
    const sent_packet_t *packet = passing->packet;
    switch (point->fault) {
    case FAULT_GAP:
        return passing->time > point->link->spare.from && passing->time < point->link->spare.to;
    case FAULT_FILE_ENDS_EARLY:
        return passing->time > 75 + point->moment / 3 && file_for(point, passing) == (point->size < 0.5);
    case FAULT_NO_UPLINK:
        return packet && packet->is_uplink && packet->sensor + 1 == point->link->sensor_count;
    case FAULT_DROPS:
    case FAULT_DAMAGE:
        if (!packet || g_rand_double(point->random) > 0.03 * point->size * point->size)
            return false;
        note_loss(&point->files[0],
                  point->fault == FAULT_DROPS
                      ? (file_loss_t){FILE_DROPPED_PACKETS, 1, NOON_NS, capture_time(point, point->link->end)}
                      : (file_loss_t){FILE_DAMAGED, 0, point->files[0].last_ns,
                                      capture_time(point, passing->time + 1)});
        return true;
    default:
        return false;
    }
}

static uint64_t name_flow(const capture_point_t *point, const passing_t *passing)
{
    const sent_packet_t *packet = passing->packet;
    uint64_t flow =
        (uint64_t)((((packet->client * MOST_SENSORS + packet->sensor) * MOST_LANS + passing->lan) * 2 +
                    packet->is_uplink) *
                       2 +
                   passing->is_routed)
        << SOURCE_PORT_BITS;
    if (watch_path_of(point->collector->watch, flow))
        return flow;
    flow_name_t name = {.ttl = (uint16_t)(64 - passing->is_routed)};
    g_snprintf(packet->is_uplink ? name.source : name.destination, sizeof name.source, "10.%u.1.%u",
               passing->lan + 1, 10 + packet->client);
    g_snprintf(packet->is_uplink ? name.destination : name.source, sizeof name.source, "10.%u.25.%u",
               passing->lan + 1, packet->sensor);
    watch_name_flow(point->collector->watch, flow, &name);
    return flow;
}

static void capture(capture_point_t *point, const passing_t *passing)
{
    const sent_packet_t *sent = passing->packet;
    packet_facts_t packet = {
        .time_ns = capture_time(point, passing->time), .frame = ++point->frame, .is_selected = true};
    packet_piece_t pieces[COUNT_OF(sent->ends)];
    size_t length = sent ? sent->ends[sent->record_count - 1] : 0;
    size_t kept = point->fault == FAULT_SNAP ? MIN(length, 11 + (size_t)(point->size * 28)) : length;
    for (size_t start = 0; start < kept; start = sent->ends[packet.piece_count++]) {
        size_t end = sent->ends[packet.piece_count];
        pieces[packet.piece_count] = (packet_piece_t){
            .kind = sent->is_cat034 ? HOLDS_OTHER_BLOCK : HOLDS_RECORD,
            .span = {sent->octets + start, MIN(end, kept) - start, (end <= kept ? end : length) - start}};
    }
    if (sent && !sent->is_cat034) {
        packet.flow = name_flow(point, passing);
        packet.is_asterix = true;
        packet.lacks_capture_time = point->fault == FAULT_NO_TIMES;
        packet.snapped_octets = (uint32_t)(length - kept);
    }
    note_packet_time(&point->files[file_for(point, passing)], packet.time_ns);
    collector_begin_packet(point->collector, &packet);
    for (uint32_t i = 0; i < packet.piece_count; i++)
        collector_add(point->collector, &pieces[i]);
}

collector_t *collect_link(const drawn_link_t *link, capture_fault_t fault, GRand *random)
{
    capture_point_t point = {link,
                             fault,
                             random,
                             g_rand_double_range(random, 10, 130),
                             g_rand_double(random),
                             collector_new(&(rules_t){5 * NS_PER_S, 2 * NS_PER_S, 60 * NS_PER_S}, NULL),
                             .files = {{.name = "a"}, {.name = "b"}, {.name = "c"}}};
    GArray *all = all_that_passes(link, fault == FAULT_SEEN_TWICE);
    for (unsigned i = 0; i < all->len; i++) {
        passing_t passing = g_array_index(all, passing_t, i);
        if (fault == FAULT_FILE_ENDS_EARLY && !passing.packet && passing.lan >= MAX(link->lan_count, 2))
            continue;
        if (!is_missed(&point, &passing))
            capture(&point, &passing);
    }
    GArray *files =
        g_array_append_vals(g_array_new(false, false, sizeof(file_facts_t)), point.files, MOST_LANS);
    collector_note_files(point.collector, files);
    if (point.files[0].losses)
        g_array_unref(point.files[0].losses);
    g_array_unref(files);
    g_array_unref(all);
    return point.collector;
}
