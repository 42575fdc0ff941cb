/* Finds capture files that follow one another although their times overlap.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/consecutive_files.h"

#include "core/recording/ring_name.h"
#include "core/wire/layers.h"
#include "core/wire/nanoseconds.h"

#define LONGEST_STEP_NS \
    (2 * NS_PER_HOUR) /* A file that goes back further in time belongs to another capture. */

typedef struct {
    merged_file_t *file;
    ring_name_t name;
    bool is_placed_by_name;
    GHashTable *flows; /* The number of packets for each hash of source and destination. It is NULL until it
                          is needed. */
} candidate_t;

static bool has_packets(const merged_file_t *file)
{
    return file->summary.records && file->last_ns;
}

static void join(const candidate_t *first, const candidate_t *second)
{
    first->file->next_file = second->file;
    second->file->follows_a_file = true;
}

static int by_ring_name(const void *one, const void *other)
{
    return compare_ring_names(&((const candidate_t *)one)->name, &((const candidate_t *)other)->name);
}

static void join_ring(candidate_t *ring, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        if (ring[i].name.number == ring[i - 1].name.number) /* Several captures have used the same name. */
            return;
    }
    candidate_t *before = NULL;
    for (size_t i = 0; i < count; i++) {
        const merged_file_t *file = ring[i].file;
        before = i && ring[i].name.number == ring[i - 1].name.number + 1 ? before : NULL;
        if (!has_packets(file))
            continue;
        if (before && before->file->first_ns - file->last_ns < LONGEST_STEP_NS) {
            join(before, &ring[i]);
            before->is_placed_by_name = ring[i].is_placed_by_name = true;
        }
        before = &ring[i];
    }
}

static void join_by_names(candidate_t *candidates, size_t count)
{
    for (size_t i = 0; i < count; i++)
        candidates[i].name = read_ring_name(candidates[i].file->name);
    qsort(candidates, count, sizeof *candidates, by_ring_name);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && g_strcmp0(candidates[start].name.ring, candidates[end].name.ring) == 0)
            end++;
        if (candidates[start].name.ring)
            join_ring(candidates + start, end - start);
    }
}

static link_type_t link_type_of(int encapsulation)
{
    switch (encapsulation) {
    case WTAP_ENCAP_ETHERNET:
        return LINK_ETHERNET;
    case WTAP_ENCAP_SLL:
        return LINK_COOKED;
    case WTAP_ENCAP_SLL2:
        return LINK_COOKED_2;
    case WTAP_ENCAP_NULL:
    case WTAP_ENCAP_LOOP:
        return LINK_LOOPBACK;
    case WTAP_ENCAP_RAW_IP:
    case WTAP_ENCAP_RAW_IP4:
    case WTAP_ENCAP_RAW_IP6:
        return LINK_RAW_IP;
    default:
        return LINK_UNKNOWN;
    }
}

static void *hash_of(const uint8_t *octets, size_t length)
{
    uint32_t hash = 2166136261U; /* This is the hash FNV-1a. */
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ octets[i]) * 16777619U;
    return GUINT_TO_POINTER(hash);
}

typedef enum {
    BY_ADDRESSES,
    BY_PAYLOAD,
} packet_key_t;

/* Returns NULL if the packet is not IP. */
static void *key_of(capture_t *capture, packet_key_t key)
{
    const wtap_rec *record = &capture->packet.record;
    if (record->rec_type != REC_TYPE_PACKET)
        return NULL;
    const span_t frame = whole_span(OCTETS_OF(&capture->packet), record->rec_header.packet_header.caplen);
    const link_type_t link = link_type_of(record->rec_header.packet_header.pkt_encap);
    ip_packet_t ip;
    if (!read_ip(read_link(link, frame, &(link_marks_t){0}), &ip) || ip.payload.length < UDP_HEADER_OCTETS)
        return NULL;
    /* UDP's checksum may be filled in between two capture points. */
    const span_t payload = span_after(ip.payload, UDP_HEADER_OCTETS);
    return key == BY_ADDRESSES ? hash_of(ip.source, 2 * ip.address_size)
                               : hash_of(payload.data, payload.length);
}

static GHashTable *count_packets(const merged_file_t *file, packet_key_t by, int64_t from_ns, int64_t to_ns)
{
    GHashTable *counts = g_hash_table_new(NULL, NULL);
    capture_t capture;
    for (bool is_open = open_capture(&capture, file->path); is_open && read_capture(&capture);) {
        const int64_t time_ns = time_of(&capture);
        void *key = time_ns >= from_ns && time_ns <= to_ns ? key_of(&capture, by) : NULL;
        if (key)
            g_hash_table_insert(counts, key,
                                GSIZE_TO_POINTER(GPOINTER_TO_SIZE(g_hash_table_lookup(counts, key)) + 1));
    }
    close_capture(&capture);
    return counts;
}

static bool is_mostly_in(GHashTable *counts, GHashTable *other)
{
    size_t all = 0;
    size_t shared = 0;
    GHashTableIter each;
    g_hash_table_iter_init(&each, counts);
    for (void *key, *count; g_hash_table_iter_next(&each, &key, &count);) {
        all += GPOINTER_TO_SIZE(count);
        shared += g_hash_table_contains(other, key) ? GPOINTER_TO_SIZE(count) : 0;
    }
    return shared > all / 2;
}

static GHashTable *flows_of(candidate_t *candidate)
{
    if (!candidate->flows)
        candidate->flows = count_packets(candidate->file, BY_ADDRESSES, 0, INT64_MAX);
    return candidate->flows;
}

static bool have_same_addresses(candidate_t *one, candidate_t *other)
{
    return is_mostly_in(flows_of(one), flows_of(other)) && is_mostly_in(flows_of(other), flows_of(one));
}

static int64_t middle_of(const merged_file_t *file)
{
    return file->first_ns + (file->last_ns - file->first_ns) / 2;
}

static bool overlap_a_little(const merged_file_t *first, const merged_file_t *second)
{
    return middle_of(first) < second->first_ns && second->first_ns < first->last_ns &&
           first->last_ns < middle_of(second);
}

/* The rings of two capture points on one LAN have the same addresses, and may begin their new files a little
 * apart. */
static bool has_second_capture_point(candidate_t *candidate, candidate_t *candidates, size_t count)
{
    const int64_t middle_ns = middle_of(candidate->file);
    for (candidate_t *other = candidates; other < candidates + count; other++) {
        if (other != candidate && other->file->first_ns <= middle_ns && middle_ns <= other->file->last_ns &&
            have_same_addresses(candidate, other))
            return true;
    }
    return false;
}

/* Two files share packets if one capture was started before the other was stopped. */
static bool share_packets(const merged_file_t *first, const merged_file_t *second)
{
    GHashTable *end = count_packets(first, BY_PAYLOAD, second->first_ns, first->last_ns);
    GHashTable *start = count_packets(second, BY_PAYLOAD, second->first_ns, first->last_ns);
    bool is_shared = is_mostly_in(end, start) || is_mostly_in(start, end);
    g_hash_table_unref(end);
    g_hash_table_unref(start);
    return is_shared;
}

static void join_by_content(candidate_t *candidates, size_t count)
{
    for (candidate_t *first = candidates; first < candidates + count; first++) {
        if (first->is_placed_by_name)
            continue;
        for (candidate_t *second = candidates; second < candidates + count && !first->file->next_file;
             second++) {
            if (overlap_a_little(first->file, second->file) && !second->is_placed_by_name &&
                !second->file->follows_a_file && have_same_addresses(first, second) &&
                !has_second_capture_point(first, candidates, count) &&
                !has_second_capture_point(second, candidates, count) &&
                !share_packets(first->file, second->file))
                join(first, second);
        }
    }
}

void find_consecutive_files(merged_file_t *files, size_t count)
{
    if (count < 2)
        return;
    candidate_t *candidates = g_new0(candidate_t, count);
    for (size_t i = 0; i < count; i++)
        candidates[i].file = &files[i];
    join_by_names(candidates, count);
    join_by_content(candidates, count);
    for (size_t i = 0; i < count; i++) {
        g_free(candidates[i].name.ring);
        if (candidates[i].flows)
            g_hash_table_unref(candidates[i].flows);
    }
    g_free(candidates);
}
