/* Recognises a record that arrives again. The originals of the last few seconds lie in a ring, chained by
 * hash; old ones are overwritten instead of removed, so memory and time do not grow with the capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/copies.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <string.h>

/* Later than this, the same way brings a repetition by the sender. Sooner, captures were merged. */
#define SAME_WAY_NS (75 * NS_PER_MS)
#define SMALLEST_RING (1U << 8)
#define LARGEST_RING (1U << 20)
#define MOST_STEPS 64

typedef struct {
    uint64_t way;
    int64_t lag_ns;
    uint16_t number;
    bool has_lag;
} path_t;

struct copies {
    int64_t window_ns;
    uint32_t serial; /* of the latest; they count from 1 */
    uint32_t fresh;  /* how many, back from the latest, may still be copied */
    uint32_t size;   /* of both arrays; a power of two */
    original_t *ring;
    uint32_t *chains;
    GPtrArray *paths;
    GHashTable *by_way;
    path_t *latest_path;
    original_sink_t sink;
    void *user_data;
};

uint64_t hash_word(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

uint64_t hash_octets(uint64_t hash, const uint8_t *data, size_t length)
{
    uint64_t word;
    hash = hash_word(hash, length);
    for (; length >= sizeof word; data += sizeof word, length -= sizeof word) {
        memcpy(&word, data, sizeof word);
        hash = hash_word(hash, word);
    }
    for (word = 0; length; length--)
        word = word << 8 | data[length - 1];
    return hash_word(hash_word(hash, word), 0);
}

static original_t *original_at(const copies_t *copies, uint32_t serial)
{
    return &copies->ring[serial & (copies->size - 1)];
}

static original_t *put_in_ring(copies_t *copies, uint32_t serial, original_t original)
{
    uint32_t *chain = &copies->chains[original.hash & (copies->size - 1)];
    original.earlier = *chain;
    *chain = serial;
    *original_at(copies, serial) = original;
    return original_at(copies, serial);
}

static void resize_ring(copies_t *copies, uint32_t size)
{
    const copies_t old = *copies;
    copies->size = size;
    copies->ring = g_new(original_t, size);
    copies->chains = g_new0(uint32_t, size);
    for (uint32_t age = old.fresh; age > 0; age--)
        put_in_ring(copies, old.serial - age + 1, *original_at(&old, old.serial - age + 1));
    g_free(old.ring);
    g_free(old.chains);
}

copies_t *copies_new(int64_t window_ns)
{
    copies_t *copies = g_new0(copies_t, 1);
    copies->window_ns = window_ns;
    copies->paths = g_ptr_array_new_with_free_func(g_free);
    copies->by_way = g_hash_table_new(g_int64_hash, g_int64_equal);
    resize_ring(copies, SMALLEST_RING);
    return copies;
}

void copies_free(copies_t *copies)
{
    g_hash_table_unref(copies->by_way);
    g_ptr_array_unref(copies->paths);
    g_free(copies->ring);
    g_free(copies->chains);
    g_free(copies);
}

/* Beyond 65,536 ways, new ones share the paths of old ones. */
static path_t *path_for(copies_t *copies, uint64_t way)
{
    if (copies->latest_path && copies->latest_path->way == way)
        return copies->latest_path;
    path_t *path = g_hash_table_lookup(copies->by_way, &way);
    if (!path && copies->paths->len > UINT16_MAX)
        return g_ptr_array_index(copies->paths, way & UINT16_MAX);
    if (!path) {
        path = g_new(path_t, 1);
        *path = (path_t){.way = way, .number = (uint16_t)copies->paths->len};
        g_ptr_array_add(copies->paths, path);
        g_hash_table_insert(copies->by_way, &path->way, path);
    }
    return copies->latest_path = path;
}

static void expire_oldest(copies_t *copies)
{
    if (copies->sink)
        copies->sink(original_at(copies, copies->serial - copies->fresh + 1), copies->user_data);
    copies->fresh--;
}

void on_expiry(copies_t *copies, original_sink_t sink, void *user_data)
{
    copies->sink = sink;
    copies->user_data = user_data;
}

void expire_all(copies_t *copies)
{
    while (copies->fresh)
        expire_oldest(copies);
}

static bool is_in_window(const copies_t *copies, const original_t *original, int64_t now_ns)
{
    return ABS(now_ns - original->time_ns) <= copies->window_ns;
}

static const sighting_t *sighting_on(const original_t *original, uint16_t path)
{
    for (size_t i = 0; i < original->sighting_count; i++) {
        if (original->sightings[i].path == path)
            return &original->sightings[i];
    }
    return NULL;
}

/* Of several that the path has not delivered, the oldest: a record sent twice and doubled pairs up in order.
 */
static original_t *find_original(const copies_t *copies, uint64_t hash, uint16_t path, int64_t now_ns)
{
    original_t *oldest = NULL;
    uint32_t serial = copies->chains[hash & (copies->size - 1)];
    for (int step = 0; step < MOST_STEPS && serial && copies->serial - serial < copies->fresh; step++) {
        original_t *candidate = original_at(copies, serial);
        serial = candidate->earlier;
        if (candidate->hash != hash || !is_in_window(copies, candidate, now_ns))
            continue;
        const sighting_t *earlier = sighting_on(candidate, path);
        if (!earlier)
            oldest = candidate;
        else if (ABS(now_ns - candidate->time_ns - earlier->after_us * NS_PER_US) <= SAME_WAY_NS)
            return candidate;
    }
    return oldest;
}

static void learn_lag(path_t *path, int64_t lag_ns)
{
    path->lag_ns = path->has_lag ? drift_towards(path->lag_ns, lag_ns) : lag_ns;
    path->has_lag = true;
}

static void add_sighting(copies_t *copies, original_t *original, path_t *path, int64_t now_ns)
{
    int64_t lag_ns = MAX(now_ns - original->time_ns, 0);
    learn_lag(path, lag_ns);
    if (original->sighting_count == 1)
        learn_lag(g_ptr_array_index(copies->paths, original->sightings[0].path), 0);
    original->sighting_count += original->sighting_count < MOST_SIGHTINGS;
    original->sightings[original->sighting_count - 1] =
        (sighting_t){path->number, (uint32_t)MIN(lag_ns / NS_PER_US, UINT32_MAX)};
}

recognition_t recognise_copy(copies_t *copies, span_t record, uint64_t way, int64_t now_ns)
{
    while (copies->fresh &&
           !is_in_window(copies, original_at(copies, copies->serial - copies->fresh + 1), now_ns))
        expire_oldest(copies);
    path_t *path = path_for(copies, way);
    uint64_t hash = hash_octets(0, record.data, record.captured);
    original_t *original = find_original(copies, hash, path->number, now_ns);
    recognition_t found = {original, original, path->has_lag, path->number, path->lag_ns};
    if (original) {
        if (!sighting_on(original, path->number))
            add_sighting(copies, original, path, now_ns);
        return found;
    }
    if (copies->fresh == LARGEST_RING)
        expire_oldest(copies);
    if (copies->fresh == copies->size)
        resize_ring(copies, copies->size * 2);
    copies->fresh++;
    found.original = put_in_ring(
        copies, ++copies->serial,
        (original_t){.hash = hash, .time_ns = now_ns, .sighting_count = 1, .sightings = {{path->number, 0}}});
    return found;
}
