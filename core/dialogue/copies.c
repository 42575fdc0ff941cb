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
    uint64_t hash;
    int64_t lag_ns;
    uint16_t number;
    bool has_lag;
} way_t;

struct copies {
    int64_t window_ns;
    uint32_t latest; /* the number of the newest original; they count from 1 */
    uint32_t fresh;  /* how many, back from the latest, may still be copied */
    uint32_t size;   /* of both arrays; a power of two */
    original_t *ring;
    uint32_t *chains;
    GPtrArray *ways;
    GHashTable *by_hash;
    way_t *latest_way;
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

static original_t *original_at(const copies_t *copies, uint32_t number)
{
    return &copies->ring[number & (copies->size - 1)];
}

static original_t *put_in_ring(copies_t *copies, uint32_t number, original_t original)
{
    uint32_t *chain = &copies->chains[original.hash & (copies->size - 1)];
    original.earlier = *chain;
    *chain = number;
    *original_at(copies, number) = original;
    return original_at(copies, number);
}

static void resize_ring(copies_t *copies, uint32_t size)
{
    const copies_t old = *copies;
    copies->size = size;
    copies->ring = g_new(original_t, size);
    copies->chains = g_new0(uint32_t, size);
    for (uint32_t age = old.fresh; age > 0; age--)
        put_in_ring(copies, old.latest - age + 1, *original_at(&old, old.latest - age + 1));
    g_free(old.ring);
    g_free(old.chains);
}

copies_t *copies_new(int64_t window_ns)
{
    copies_t *copies = g_new0(copies_t, 1);
    copies->window_ns = window_ns;
    copies->ways = g_ptr_array_new_with_free_func(g_free);
    copies->by_hash = g_hash_table_new(g_int64_hash, g_int64_equal);
    resize_ring(copies, SMALLEST_RING);
    return copies;
}

void copies_free(copies_t *copies)
{
    g_hash_table_unref(copies->by_hash);
    g_ptr_array_unref(copies->ways);
    g_free(copies->ring);
    g_free(copies->chains);
    g_free(copies);
}

/* Beyond 65,536 ways, new ones share the numbers of old ones. */
static way_t *way_for(copies_t *copies, uint64_t way_hash)
{
    if (copies->latest_way && copies->latest_way->hash == way_hash)
        return copies->latest_way;
    way_t *way = g_hash_table_lookup(copies->by_hash, &way_hash);
    if (!way && copies->ways->len > UINT16_MAX)
        return g_ptr_array_index(copies->ways, way_hash & UINT16_MAX);
    if (!way) {
        way = g_new(way_t, 1);
        *way = (way_t){.hash = way_hash, .number = (uint16_t)copies->ways->len};
        g_ptr_array_add(copies->ways, way);
        g_hash_table_insert(copies->by_hash, &way->hash, way);
    }
    return copies->latest_way = way;
}

static void expire_oldest(copies_t *copies)
{
    if (copies->sink)
        copies->sink(original_at(copies, copies->latest - copies->fresh + 1), copies->user_data);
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

static const delivery_t *delivery_on(const original_t *original, uint16_t way)
{
    for (size_t i = 0; i < original->delivery_count; i++) {
        if (original->deliveries[i].way == way)
            return &original->deliveries[i];
    }
    return NULL;
}

/* Of several that the way has not delivered, the oldest: a record sent twice and doubled pairs up in order.
 */
static original_t *find_original(const copies_t *copies, uint64_t hash, uint16_t way, int64_t now_ns)
{
    original_t *oldest = NULL;
    uint32_t number = copies->chains[hash & (copies->size - 1)];
    for (int step = 0; step < MOST_STEPS && number && copies->latest - number < copies->fresh; step++) {
        original_t *candidate = original_at(copies, number);
        number = candidate->earlier;
        if (candidate->hash != hash || !is_in_window(copies, candidate, now_ns))
            continue;
        const delivery_t *earlier = delivery_on(candidate, way);
        if (!earlier)
            oldest = candidate;
        else if (ABS(now_ns - candidate->time_ns - earlier->after_us * NS_PER_US) <= SAME_WAY_NS)
            return candidate;
    }
    return oldest;
}

static void learn_lag(way_t *way, int64_t lag_ns)
{
    way->lag_ns = way->has_lag ? drift_towards(way->lag_ns, lag_ns) : lag_ns;
    way->has_lag = true;
}

static void add_delivery(copies_t *copies, original_t *original, way_t *way, int64_t now_ns)
{
    int64_t lag_ns = MAX(now_ns - original->time_ns, 0);
    learn_lag(way, lag_ns);
    if (original->delivery_count == 1)
        learn_lag(g_ptr_array_index(copies->ways, original->deliveries[0].way), 0);
    original->delivery_count += original->delivery_count < MOST_DELIVERIES;
    original->deliveries[original->delivery_count - 1] =
        (delivery_t){way->number, (uint32_t)MIN(lag_ns / NS_PER_US, UINT32_MAX)};
}

recognition_t recognise_copy(copies_t *copies, span_t record, uint64_t way_hash, int64_t now_ns)
{
    while (copies->fresh &&
           !is_in_window(copies, original_at(copies, copies->latest - copies->fresh + 1), now_ns))
        expire_oldest(copies);
    way_t *way = way_for(copies, way_hash);
    uint64_t hash = hash_octets(0, record.data, record.captured);
    original_t *original = find_original(copies, hash, way->number, now_ns);
    recognition_t found = {original, original, way->has_lag, way->number, way->lag_ns};
    if (original) {
        if (!delivery_on(original, way->number))
            add_delivery(copies, original, way, now_ns);
        return found;
    }
    if (copies->fresh == LARGEST_RING)
        expire_oldest(copies);
    if (copies->fresh == copies->size)
        resize_ring(copies, copies->size * 2);
    copies->fresh++;
    found.original = put_in_ring(
        copies, ++copies->latest,
        (original_t){.hash = hash, .time_ns = now_ns, .delivery_count = 1, .deliveries = {{way->number, 0}}});
    return found;
}
