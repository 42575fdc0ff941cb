/* Recognises a record that arrives again. The originals of the last few seconds lie in a ring, chained by
 * hash; old ones are overwritten instead of removed, so memory and time do not grow with the capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/copies.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <string.h>

/* Later than this, the same way brings a repetition by the sender. Sooner, captures were merged. */
#define SAME_WAY_NS (75 * NS_PER_MS)
#define LONGEST_STALL_NS (300 * NS_PER_S)
#define LEARNING_PAUSE_NS (10 * NS_PER_MS) /* a backlog that comes at once is one sample */
#define SMALLEST_RING (1U << 8)
#define MOST_RECENT (1U << 20)
#define MOST_OVERDUE (1U << 17)
#define MOST_SET_BACK 4096
#define MOST_STEPS 64

typedef struct way {
    uint64_t hash;
    const struct way *behind; /* the one that last came before it */
    int64_t lag_ns, learnt_ns;
    uint32_t originals, repetitions; /* that it brought, and those of them that had been sent before */
    uint32_t period_ms;              /* of the latest repetition */
    uint16_t number;
    uint8_t most_deliveries; /* of a record that it brought */
    bool has_lag, has_delivered;
} way_t;

typedef struct {
    uint32_t latest; /* the number of the newest original; they count from 1 */
    uint32_t count;  /* how many, back from the latest, may still be copied */
    uint32_t size;   /* of both arrays; a power of two */
    original_t *originals;
    uint32_t *chains;
} ring_t;

struct copies {
    int64_t window_ns;
    ring_t recent;
    ring_t overdue; /* past the window, and still owed by a way, which may have stalled */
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

static original_t *original_at(const ring_t *ring, uint32_t number)
{
    return &ring->originals[number & (ring->size - 1)];
}

static original_t *oldest_in(const ring_t *ring)
{
    return original_at(ring, ring->latest - ring->count + 1);
}

static original_t *put_in_ring(ring_t *ring, uint32_t number, const original_t *original)
{
    uint32_t *chain = &ring->chains[original->hash & (ring->size - 1)];
    original_t *kept = original_at(ring, number);
    *kept = *original;
    kept->earlier = *chain;
    *chain = number;
    return kept;
}

static void clear_ring(const ring_t *ring)
{
    g_free(ring->originals);
    g_free(ring->chains);
}

static original_t *add_to_ring(ring_t *ring, const original_t *original)
{
    if (ring->count == ring->size) {
        const ring_t old = *ring;
        ring->size = MAX(2 * old.size, SMALLEST_RING);
        ring->originals = g_new(original_t, ring->size);
        ring->chains = g_new0(uint32_t, ring->size);
        for (uint32_t age = old.count; age > 0; age--)
            put_in_ring(ring, old.latest - age + 1, original_at(&old, old.latest - age + 1));
        clear_ring(&old);
    }
    ring->count++;
    return put_in_ring(ring, ++ring->latest, original);
}

copies_t *copies_new(int64_t window_ns)
{
    copies_t *copies = g_new0(copies_t, 1);
    copies->window_ns = window_ns;
    copies->ways = g_ptr_array_new_with_free_func(g_free);
    copies->by_hash = g_hash_table_new(g_int64_hash, g_int64_equal);
    return copies;
}

void copies_free(copies_t *copies)
{
    g_hash_table_unref(copies->by_hash);
    g_ptr_array_unref(copies->ways);
    clear_ring(&copies->recent);
    clear_ring(&copies->overdue);
    g_free(copies);
}

static way_t *way_numbered(const copies_t *copies, uint16_t number)
{
    return g_ptr_array_index(copies->ways, number);
}

/* Beyond 65,536 ways, new ones share the numbers of old ones. */
bool find_way(copies_t *copies, uint64_t hash, uint16_t *number)
{
    if (!copies->latest_way || copies->latest_way->hash != hash)
        copies->latest_way = g_hash_table_lookup(copies->by_hash, &hash);
    *number = copies->latest_way ? copies->latest_way->number : (uint16_t)(hash >> SOURCE_PORT_BITS);
    return copies->latest_way || copies->ways->len > UINT16_MAX;
}

uint16_t add_way(copies_t *copies, uint64_t hash)
{
    uint16_t number;
    if (find_way(copies, hash, &number))
        return number;
    way_t *way = copies->latest_way = g_new(way_t, 1);
    *way = (way_t){.hash = hash, .number = (uint16_t)copies->ways->len};
    g_ptr_array_add(copies->ways, way);
    g_hash_table_insert(copies->by_hash, &way->hash, way);
    return way->number;
}

static void let_go_oldest(copies_t *copies, ring_t *ring)
{
    if (copies->sink)
        copies->sink(oldest_in(ring), copies->user_data);
    ring->count--;
}

static void expire_oldest_recent(copies_t *copies)
{
    const original_t *original = oldest_in(&copies->recent);
    if (original->delivery_count >= way_numbered(copies, original->ways[0])->most_deliveries ||
        !original->is_stamped || original->period_ms) {
        let_go_oldest(copies, &copies->recent);
        return;
    }
    if (copies->overdue.count == MOST_OVERDUE)
        let_go_oldest(copies, &copies->overdue);
    add_to_ring(&copies->overdue, original);
    copies->recent.count--;
}

void on_expiry(copies_t *copies, original_sink_t sink, void *user_data)
{
    copies->sink = sink;
    copies->user_data = user_data;
}

void expire_all(copies_t *copies)
{
    while (copies->overdue.count)
        let_go_oldest(copies, &copies->overdue);
    while (copies->recent.count)
        let_go_oldest(copies, &copies->recent);
}

/* The window takes a smaller step in its stride, and it may be two taps' clocks taking turns. */
void set_copies_back(copies_t *copies, int64_t step_ns)
{
    if (step_ns <= copies->window_ns)
        return;
    while (copies->overdue.count)
        let_go_oldest(copies, &copies->overdue);
    for (uint32_t age = 0; age < MIN(copies->recent.count, MOST_SET_BACK); age++)
        original_at(&copies->recent, copies->recent.latest - age)->time_ns -= step_ns;
}

static bool is_older(const original_t *original, int64_t now_ns, int64_t age_ns)
{
    return ABS(now_ns - original->time_ns) > age_ns;
}

static void expire(copies_t *copies, int64_t now_ns)
{
    while (copies->recent.count && (copies->recent.count == MOST_RECENT ||
                                    is_older(oldest_in(&copies->recent), now_ns, copies->window_ns)))
        expire_oldest_recent(copies);
    while (copies->overdue.count && is_older(oldest_in(&copies->overdue), now_ns, LONGEST_STALL_NS))
        let_go_oldest(copies, &copies->overdue);
}

/* Looks for the original of one delivery. */
typedef struct {
    const copies_t *copies;
    const delivery_t *delivery;
    const way_t *way;
    uint64_t hash;
    original_t *best;
    int64_t best_misfit_ns;
    int64_t period_ns; /* since the newest that it cannot be a copy of */
    bool is_new_on_way;
} search_t;

/* The count of its deliveries if the way brought none. A client that opens a new socket to send a request
 * again is on the way that it was on. */
static size_t place_of_way(const search_t *search, const original_t *original)
{
    const way_t *way = search->way;
    bool may_be_resent = !way->has_delivered && is_request(search->delivery->record->type);
    size_t place = 0;
    while (
        place < original->delivery_count && original->ways[place] != way->number &&
        !(may_be_resent &&
          (way_numbered(search->copies, original->ways[place])->hash ^ way->hash) >> SOURCE_PORT_BITS == 0))
        place++;
    return place;
}

/* Where a sender repeats the same octets, the way's usual lag tells which of them this is; or that it is the
 * next one, which no way has brought yet. Without a usual lag it is the oldest, so that they pair up in
 * order. */
static void weigh(search_t *search, original_t *candidate, int64_t age_ns)
{
    const way_t *way = search->way;
    int64_t late_ns = age_ns - way->lag_ns + way_numbered(search->copies, candidate->ways[0])->lag_ns;
    int64_t misfit_ns = way->has_lag ? ABS(late_ns) : 0;
    bool is_polling = !candidate->is_stamped && way->repetitions > way->originals / 2 + 1;
    uint32_t period_ms = !candidate->period_ms && is_polling ? way->period_ms : candidate->period_ms;
    if (way->has_lag && period_ms && 2 * late_ns > period_ms * NS_PER_MS) {
        search->period_ns = search->period_ns ? search->period_ns : age_ns;
    } else if (!search->best || misfit_ns <= search->best_misfit_ns) {
        search->best = candidate;
        search->best_misfit_ns = misfit_ns;
    }
}

static void search_ring(search_t *search, const ring_t *ring, int64_t longest_ns)
{
    int64_t now_ns = search->delivery->time_ns;
    uint32_t number = ring->count ? ring->chains[search->hash & (ring->size - 1)] : 0;
    for (int step = 0; step < MOST_STEPS && number && ring->latest - number < ring->count; step++) {
        original_t *candidate = original_at(ring, number);
        number = candidate->earlier;
        if (candidate->hash != search->hash || is_older(candidate, now_ns, longest_ns))
            continue;
        int64_t age_ns = now_ns - candidate->time_ns;
        size_t place = place_of_way(search, candidate);
        if (place == candidate->delivery_count) {
            weigh(search, candidate, age_ns);
        } else if (ABS(age_ns - candidate->after_us[place] * NS_PER_US) <= SAME_WAY_NS) {
            search->best = candidate;
            search->is_new_on_way = false;
            return;
        } else if (!search->period_ns) {
            search->period_ns = ABS(age_ns);
        }
    }
}

static void learn_lag(way_t *way, int64_t lag_ns, int64_t now_ns)
{
    if (way->has_lag && ABS(now_ns - way->learnt_ns) < LEARNING_PAUSE_NS)
        return;
    way->lag_ns = way->has_lag ? drift_towards(way->lag_ns, lag_ns) : lag_ns;
    way->learnt_ns = now_ns;
    way->has_lag = true;
}

static void learn_lags(const copies_t *copies, const original_t *original, way_t *way, int64_t now_ns)
{
    int64_t lag_ns = MAX(now_ns - original->time_ns, 0);
    way_t *first = way_numbered(copies, original->ways[0]);
    /* The second of three is no faster for being first where the fastest has lost a record. */
    bool is_stand_in = first->behind && first->behind != way && first->behind->lag_ns < first->lag_ns;
    if (lag_ns <= copies->window_ns)
        learn_lag(way, lag_ns + (is_stand_in ? first->lag_ns : 0), now_ns);
    if (!is_stand_in && (original->delivery_count == 1 || first->behind == way))
        learn_lag(first, 0, now_ns);
    way->behind = is_stand_in ? first->behind : first;
}

static void add_copy(const copies_t *copies, original_t *original, way_t *way, const delivery_t *delivery)
{
    int64_t lag_ns = MAX(delivery->time_ns - original->time_ns, 0);
    way_t *first = way_numbered(copies, original->ways[0]);
    if (delivery->record->fault.kind != NOT_CAPTURED) /* different records may begin alike */
        learn_lags(copies, original, way, delivery->time_ns);
    original->delivery_count += original->delivery_count < MOST_DELIVERIES;
    original->ways[original->delivery_count - 1] = way->number;
    original->after_us[original->delivery_count - 1] = (uint32_t)MIN(lag_ns / NS_PER_US, UINT32_MAX);
    way->most_deliveries = MAX(way->most_deliveries, original->delivery_count);
    first->most_deliveries = MAX(first->most_deliveries, original->delivery_count);
}

static original_t *add_original(copies_t *copies, way_t *way, const search_t *search)
{
    const original_t original = {.hash = search->hash,
                                 .time_ns = search->delivery->time_ns,
                                 .period_ms = (uint32_t)(search->period_ns / NS_PER_MS),
                                 .ways = {way->number},
                                 .delivery_count = 1,
                                 .is_stamped = record_item(search->delivery->record, &item_140)};
    way->originals++;
    if (original.period_ms) {
        way->repetitions++;
        way->period_ms = original.period_ms;
    }
    return add_to_ring(&copies->recent, &original);
}

recognition_t recognise_copy(copies_t *copies, const delivery_t *delivery)
{
    expire(copies, delivery->time_ns);
    way_t *way = way_numbered(copies, add_way(copies, delivery->way));
    search_t search = {copies, delivery, way,
                       hash_octets(0, delivery->octets.data, delivery->octets.captured),
                       .is_new_on_way = true};
    search_ring(&search, &copies->recent, copies->window_ns);
    if (!search.best && !search.period_ns && way->has_lag)
        search_ring(&search, &copies->overdue, LONGEST_STALL_NS);
    way->has_delivered = true;

    recognition_t found = {search.best,  search.best, search.is_new_on_way,
                           way->has_lag, way->number, way->lag_ns};
    if (!search.best)
        found.original = add_original(copies, way, &search);
    else if (search.is_new_on_way)
        add_copy(copies, search.best, way, delivery);
    return found;
}
