/* Follows the octets that were sent but not decoded.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/missing.h"

#include "core/wire/nanoseconds.h"

#include <math.h>

#define SHORTEST_RECORD 8 /* A shorter record cannot be part of a dialogue. */

/* Among other data, fewer datagrams than this may look like CAT007 by chance. */
#define FEWEST_SURE_DATAGRAMS 8
#define MOST_DATAGRAMS 65536
#define LONGEST_REASSEMBLY_NS (5 * NS_PER_S) /* Later than this, the same id belongs to another datagram. */

/* The other fragments would have come within this time of the first. */
#define FRAGMENT_SPREAD_NS (50 * NS_PER_MS)

/* Sums up the datagrams from one address to one port that the heuristic dissector did not recognise. */
typedef struct {
    missing_octets_t first;
    capture_loss_t loss;
    uint64_t sure_count; /* The number of datagrams whose first record is valid CAT007. */
} undecoded_t;

struct missing {
    capture_losses_t *capture_losses;
    GHashTable *by_id;     /* The holes in TCP streams, as missing_octets_t. */
    GHashTable *undecoded; /* Maps a source address and a destination port to their undecoded_t. */
    /* The latest fragmented datagrams, as missing_octets_t. A complete datagram has 0 in `octets`. */
    GQueue datagrams;
    GHashTable *datagrams_by_id;
};

missing_t *missing_new(capture_losses_t *capture_losses)
{
    missing_t *missing = g_new0(missing_t, 1);
    missing->capture_losses = capture_losses;
    missing->by_id = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    missing->undecoded = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    missing->datagrams_by_id = g_hash_table_new(g_int64_hash, g_int64_equal);
    return missing;
}

void missing_free(missing_t *missing)
{
    g_hash_table_unref(missing->by_id);
    g_hash_table_unref(missing->undecoded);
    g_hash_table_unref(missing->datagrams_by_id);
    g_queue_clear_full(&missing->datagrams, g_free);
    g_free(missing);
}

double most_records_in(double octets)
{
    return floor(octets / SHORTEST_RECORD) + 1;
}

static void add_as_capture_loss(const missing_t *missing, const missing_octets_t *lost)
{
    double records = most_records_in((double)lost->octets) + 1; /* A record may be cut at each end. */
    add_capture_loss(missing->capture_losses, lost->kind,
                     (capture_loss_t){lost->since_ns, lost->until_ns, 1, records,
                                      .requests = lost->is_from_sensor ? 0 : records});
}

static void expire_oldest_datagram(missing_t *missing)
{
    missing_octets_t *datagram = g_queue_pop_head(&missing->datagrams);
    datagram->until_ns += FRAGMENT_SPREAD_NS;
    if (datagram->octets > 0)
        add_as_capture_loss(missing, datagram);
    g_hash_table_remove(missing->datagrams_by_id, &datagram->id);
    g_free(datagram);
}

/* Notes a fragment, or that its datagram is complete. Each LAN's copy of a datagram has a different id. */
static void note_datagram(missing_t *missing, const missing_octets_t *update)
{
    for (const missing_octets_t *oldest; (oldest = g_queue_peek_head(&missing->datagrams));) {
        if (missing->datagrams.length < MOST_DATAGRAMS &&
            ABS(update->since_ns - oldest->since_ns) <= LONGEST_REASSEMBLY_NS)
            break;
        expire_oldest_datagram(missing);
    }
    missing_octets_t *datagram = g_hash_table_lookup(missing->datagrams_by_id, &update->id);
    if (!datagram) {
        datagram = g_memdup2(update, sizeof *update);
        g_queue_push_tail(&missing->datagrams, datagram);
        g_hash_table_insert(missing->datagrams_by_id, &datagram->id, datagram);
    }
    if (update->octets < 0)
        datagram->octets = 0;
}

static void note_undecoded(const missing_t *missing, const missing_octets_t *update)
{
    char *key = g_strdup_printf("%s %u", update->source, update->destination_port);
    undecoded_t *all = g_hash_table_lookup(missing->undecoded, key);
    if (!all) {
        all = g_new(undecoded_t, 1);
        *all = (undecoded_t){*update, {.start_ns = update->since_ns}, 0};
    }
    all->loss.end_ns = MAX(all->loss.end_ns, update->until_ns);
    all->loss.count++;
    all->sure_count += update->has_sure_record;
    all->loss.requests = all->loss.records += most_records_in((double)update->octets);
    if (all->loss.count == 1)
        g_hash_table_insert(missing->undecoded, g_steal_pointer(&key), all);
    g_free(key);
}

static void note_hole(const missing_t *missing, const missing_octets_t *update)
{
    missing_octets_t *kept = g_hash_table_lookup(missing->by_id, &update->id);
    if (kept) {
        kept->octets += update->octets;
        kept->until_ns = update->octets > 0 ? MAX(kept->until_ns, update->until_ns) : kept->until_ns;
    } else {
        kept = g_memdup2(update, sizeof *update);
        g_hash_table_insert(missing->by_id, &kept->id, kept);
    }
    if (kept->octets <= 0)
        g_hash_table_remove(missing->by_id, &update->id);
}

void note_missing_octets(missing_t *missing, const missing_octets_t *update)
{
    if (update->kind == LOSS_FRAGMENTS)
        note_datagram(missing, update);
    else if (update->kind == LOSS_UNDECODED)
        note_undecoded(missing, update);
    else
        note_hole(missing, update);
}

/* Adds unrecognised datagrams to the capture loss if they use a port that carries CAT007. Also adds them if a
 * host of the link sends many, and at least half of them begin with a valid record. */
static void add_undecoded_losses(const missing_t *missing, const GPtrArray *paths)
{
    GHashTable *ports = g_hash_table_new(NULL, NULL);
    GHashTable *hosts = g_hash_table_new(g_str_hash, g_str_equal);
    for (unsigned i = 0; g_hash_table_size(missing->undecoded) && i < paths->len; i++) {
        flow_name_t *name = &((path_t *)paths->pdata[i])->name;
        g_hash_table_add(ports, GUINT_TO_POINTER(name->port));
        g_hash_table_add(hosts, name->source);
        g_hash_table_add(hosts, name->destination);
    }
    GHashTableIter each;
    void *value;
    for (g_hash_table_iter_init(&each, missing->undecoded); g_hash_table_iter_next(&each, NULL, &value);
         g_hash_table_iter_remove(&each)) {
        const undecoded_t *all = value;
        if (g_hash_table_contains(ports, GUINT_TO_POINTER(all->first.source_port)) ||
            g_hash_table_contains(ports, GUINT_TO_POINTER(all->first.destination_port)) ||
            (all->sure_count >= MAX(FEWEST_SURE_DATAGRAMS, all->loss.count / 2) &&
             g_hash_table_contains(hosts, all->first.source)))
            add_capture_loss(missing->capture_losses, LOSS_UNDECODED, all->loss);
    }
    g_hash_table_unref(ports);
    g_hash_table_unref(hosts);
}

static gboolean add_hole_as_capture_loss(void *id G_GNUC_UNUSED, void *lost, void *missing)
{
    add_as_capture_loss(missing, lost);
    return true;
}

void finish_missing(missing_t *missing, const paths_t *paths)
{
    add_undecoded_losses(missing, all_paths(paths));
    while (missing->datagrams.length)
        expire_oldest_datagram(missing);
    g_hash_table_foreach_remove(missing->by_id, add_hole_as_capture_loss, missing);
}
