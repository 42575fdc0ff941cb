/* Recognises a record that arrives again. The originals of the last few seconds are kept in a ring buffer,
 * and chained by their hash. Old ones are overwritten instead of removed, so neither the memory nor the time
 * per record grows with the capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/copies.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <string.h>

/* Equal records on one socket within this time are copies, as in merged captures. If they are further apart,
 * the sender has repeated the record. */
#define SAME_FLOW_NS (75 * NS_PER_MS)
/* The longest that a stalled flow may take to deliver its copies. */
#define LONGEST_STALL_NS (300 * NS_PER_S)
/* The shortest time between two samples of a lag, so that a backlog that arrives at once counts as one
 * sample. */
#define LEARNING_PAUSE_NS (10 * NS_PER_MS)
#define SMALLEST_RING (1U << 8)
#define MOST_RECENT (1U << 20)  /* The most originals that are kept within the copy window. */
#define MOST_OVERDUE (1U << 17) /* The most originals that are kept after the copy window. */
#define MOST_SET_BACK 4096      /* The most originals whose time is corrected after a clock step. */
#define MOST_CHAIN_STEPS 64     /* The most originals that one search of a ring looks at. */
#define MOST_SOCKETS 8          /* The most client ports that are told apart within one flow. */

/* One client's port within a flow. */
typedef struct flow_socket {
    const struct flow_socket *behind; /* The socket that last brought a record before this one did. */
    int64_t lag_ns;    /* How far this socket usually is behind the first to deliver a record. */
    int64_t learnt_ns; /* When the latest sample of the lag was taken. */
    uint64_t used_at;  /* The count of all arrivals when this socket had its latest. */
    /* How many records this socket brought first, and how many of those the sender had sent before. */
    uint32_t originals, repetitions;
    uint32_t period_ms; /* The period of the latest repetition. */
    uint16_t flow, port;
    uint8_t place;         /* The socket's index within its flow. */
    uint8_t most_arrivals; /* The most arrivals of any record that this socket brought. */
    bool has_lag, has_delivered;
} flow_socket_t;

typedef struct {
    uint64_t hash; /* The hash leaves out the client's port. */
    uint16_t number;
    flow_socket_t *sockets[MOST_SOCKETS];
} flow_t;

/* A ring buffer of originals, which is also a hash table. */
typedef struct {
    uint32_t latest; /* The number of the newest original. Originals are numbered from 1. */
    uint32_t count;  /* How many originals, back from the newest, may still get a copy. */
    uint32_t size;   /* The length of both arrays, which is a power of two. */
    original_t *originals;
    uint32_t *chains; /* The number of the newest original in each hash bucket. */
} ring_t;

struct copies {
    int64_t window_ns;
    ring_t recent;    /* The originals within the copy window. */
    ring_t overdue;   /* Older originals that still lack a copy from some flow, which may have stalled. */
    GPtrArray *flows; /* It holds each flow_t, indexed by the flow's number. */
    GHashTable *by_hash;
    flow_t *latest_flow; /* The result of the latest look-up, which the next one tries first. */
    uint64_t arrivals;   /* The count of all arrivals so far. */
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

static void free_flow(void *data)
{
    flow_t *flow = data;
    for (size_t place = 0; place < MOST_SOCKETS; place++)
        g_free(flow->sockets[place]);
    g_free(flow);
}

copies_t *copies_new(int64_t window_ns)
{
    copies_t *copies = g_new0(copies_t, 1);
    copies->window_ns = window_ns;
    copies->flows = g_ptr_array_new_with_free_func(free_flow);
    copies->by_hash = g_hash_table_new(g_int64_hash, g_int64_equal);
    return copies;
}

void copies_free(copies_t *copies)
{
    g_hash_table_unref(copies->by_hash);
    g_ptr_array_unref(copies->flows);
    clear_ring(&copies->recent);
    clear_ring(&copies->overdue);
    g_free(copies);
}

static flow_t *flow_at(const copies_t *copies, uint16_t number)
{
    return g_ptr_array_index(copies->flows, number);
}

static flow_socket_t *socket_of(const copies_t *copies, const original_t *original, size_t arrival)
{
    return flow_at(copies, original->flows[arrival])->sockets[original->sockets[arrival]];
}

bool find_flow(copies_t *copies, uint64_t hash, uint16_t *number)
{
    hash >>= SOURCE_PORT_BITS;
    if (!copies->latest_flow || copies->latest_flow->hash != hash)
        copies->latest_flow = g_hash_table_lookup(copies->by_hash, &hash);
    *number = copies->latest_flow ? copies->latest_flow->number : OVERFLOW_FLOW;
    return copies->latest_flow || copies->flows->len > OVERFLOW_FLOW;
}

uint16_t add_flow(copies_t *copies, uint64_t hash)
{
    uint16_t number;
    if (find_flow(copies, hash, &number))
        return number;
    flow_t *flow = copies->latest_flow = g_new(flow_t, 1);
    *flow = (flow_t){.hash = hash >> SOURCE_PORT_BITS, .number = (uint16_t)copies->flows->len};
    g_ptr_array_add(copies->flows, flow);
    g_hash_table_insert(copies->by_hash, &flow->hash, flow);
    return flow->number;
}

/* Finds or adds the socket of a port. If the flow has no room for a new port, that port takes over the socket
 * that has been idle longest. The socket keeps its lag, because the lag is caused by the network. */
static flow_socket_t *socket_for(flow_t *flow, uint16_t port)
{
    flow_socket_t *idlest = flow->sockets[0];
    for (uint8_t place = 0; place < MOST_SOCKETS; place++) {
        if (!flow->sockets[place]) {
            flow->sockets[place] = g_new(flow_socket_t, 1);
            *flow->sockets[place] = (flow_socket_t){.flow = flow->number, .port = port, .place = place};
        }
        if (flow->sockets[place]->port == port)
            return flow->sockets[place];
        if (flow->sockets[place]->used_at < idlest->used_at)
            idlest = flow->sockets[place];
    }
    idlest->port = port;
    idlest->has_delivered = false;
    return idlest;
}

static void expire_oldest(copies_t *copies, ring_t *ring)
{
    if (copies->sink)
        copies->sink(oldest_in(ring), copies->user_data);
    ring->count--;
}

static void expire_oldest_recent(copies_t *copies)
{
    const original_t *original = oldest_in(&copies->recent);
    if (original->arrival_count >= socket_of(copies, original, 0)->most_arrivals || !original->is_stamped ||
        original->period_ms) {
        expire_oldest(copies, &copies->recent);
        return;
    }
    if (copies->overdue.count == MOST_OVERDUE)
        expire_oldest(copies, &copies->overdue);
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
        expire_oldest(copies, &copies->overdue);
    while (copies->recent.count)
        expire_oldest(copies, &copies->recent);
}

/* A step within the copy window needs no correction. Such a step may also be no real one, but packets from
 * two capture points whose clocks differ. */
void set_copies_back(copies_t *copies, int64_t step_ns)
{
    if (step_ns <= copies->window_ns)
        return;
    while (copies->overdue.count)
        expire_oldest(copies, &copies->overdue);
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
        expire_oldest(copies, &copies->overdue);
}

/* The state of the search for the original of one arrival. */
typedef struct {
    const copies_t *copies;
    const arrival_t *arrival;
    const flow_socket_t *socket;
    uint64_t hash;
    original_t *best;          /* The candidate that fits best so far, or NULL. */
    int64_t best_lag_error_ns; /* How far the lag behind `best` is from the socket's usual lag. */
    int64_t period_ns; /* The time since the newest equal record of which the arrival cannot be a copy. */
    bool is_new_on_flow;
} search_t;

/* Returns the index of the arrival that the search's socket brought, or `arrival_count` if it brought none. A
 * client that opens a new socket to send a request again is treated as if it had kept its old socket. */
static size_t find_arrival_by_socket(const search_t *search, const original_t *original)
{
    const flow_socket_t *socket = search->socket;
    bool may_be_resent = !socket->has_delivered && is_request(search->arrival->record->type);
    size_t place = 0;
    while (place < original->arrival_count && (original->flows[place] != socket->flow ||
                                               (original->sockets[place] != socket->place && !may_be_resent)))
        place++;
    return place;
}

/* If a sender repeats the same octets, several originals match. The flow's usual lag then tells which of them
 * the arrival is a copy of, or that it is the next repetition, which no flow has brought yet. If the lag is
 * not known, the oldest is chosen, so that originals and copies pair up in order. */
static void consider_candidate(search_t *search, original_t *candidate, int64_t age_ns)
{
    const flow_socket_t *socket = search->socket;
    int64_t late_ns = age_ns - socket->lag_ns + socket_of(search->copies, candidate, 0)->lag_ns;
    int64_t lag_error_ns = socket->has_lag ? ABS(late_ns) : 0;
    bool is_polling = !candidate->is_stamped && socket->repetitions > socket->originals / 2 + 1;
    uint32_t period_ms = !candidate->period_ms && is_polling ? socket->period_ms : candidate->period_ms;
    if (socket->has_lag && period_ms && 2 * late_ns > period_ms * NS_PER_MS) {
        search->period_ns = search->period_ns ? search->period_ns : age_ns;
    } else if (!search->best || lag_error_ns <= search->best_lag_error_ns) {
        search->best = candidate;
        search->best_lag_error_ns = lag_error_ns;
    }
}

static void search_ring(search_t *search, const ring_t *ring, int64_t longest_ns)
{
    int64_t now_ns = search->arrival->time_ns;
    uint32_t number = ring->count ? ring->chains[search->hash & (ring->size - 1)] : 0;
    for (int step = 0; step < MOST_CHAIN_STEPS && number && ring->latest - number < ring->count; step++) {
        original_t *candidate = original_at(ring, number);
        number = candidate->earlier;
        if (candidate->hash != search->hash || is_older(candidate, now_ns, longest_ns))
            continue;
        int64_t age_ns = now_ns - candidate->time_ns;
        size_t place = find_arrival_by_socket(search, candidate);
        if (place == candidate->arrival_count) {
            consider_candidate(search, candidate, age_ns);
        } else if (ABS(age_ns - candidate->after_us[place] * NS_PER_US) <= SAME_FLOW_NS) {
            search->best = candidate;
            search->is_new_on_flow = false;
            return;
        } else if (!search->period_ns) {
            search->period_ns = ABS(age_ns);
        }
    }
}

static void learn_lag(flow_socket_t *socket, int64_t lag_ns, int64_t now_ns)
{
    if (socket->has_lag && ABS(now_ns - socket->learnt_ns) < LEARNING_PAUSE_NS)
        return;
    socket->lag_ns = socket->has_lag ? drift_towards(socket->lag_ns, lag_ns) : lag_ns;
    socket->learnt_ns = now_ns;
    socket->has_lag = true;
}

static void learn_lags(const copies_t *copies, const original_t *original, flow_socket_t *socket,
                       int64_t now_ns)
{
    int64_t lag_ns = MAX(now_ns - original->time_ns, 0);
    flow_socket_t *first = socket_of(copies, original, 0);
    /* With three flows, the second fastest comes first when the fastest has lost a record. That must not be
     * learnt as a lag of 0. */
    bool is_fastest_missing =
        first->behind && first->behind != socket && first->behind->lag_ns < first->lag_ns;
    if (lag_ns <= copies->window_ns)
        learn_lag(socket, lag_ns + (is_fastest_missing ? first->lag_ns : 0), now_ns);
    if (!is_fastest_missing && (original->arrival_count == 1 || first->behind == socket))
        learn_lag(first, 0, now_ns);
    socket->behind = is_fastest_missing ? first->behind : first;
}

static void add_copy(const copies_t *copies, original_t *original, flow_socket_t *socket,
                     const arrival_t *arrival)
{
    int64_t lag_ns = MAX(arrival->time_ns - original->time_ns, 0);
    flow_socket_t *first = socket_of(copies, original, 0);
    /* Records that the snap length cut short may only begin alike, so they give no sample of the lag. */
    if (arrival->record->fault.kind != NOT_CAPTURED)
        learn_lags(copies, original, socket, arrival->time_ns);
    original->arrival_count += original->arrival_count < MOST_ARRIVALS;
    original->flows[original->arrival_count - 1] = socket->flow;
    original->sockets[original->arrival_count - 1] = socket->place;
    original->after_us[original->arrival_count - 1] = (uint32_t)MIN(lag_ns / NS_PER_US, UINT32_MAX);
    socket->most_arrivals = MAX(socket->most_arrivals, original->arrival_count);
    first->most_arrivals = MAX(first->most_arrivals, original->arrival_count);
}

static original_t *add_original(copies_t *copies, flow_socket_t *socket, const search_t *search)
{
    const original_t original = {.hash = search->hash,
                                 .time_ns = search->arrival->time_ns,
                                 .period_ms = (uint32_t)(search->period_ns / NS_PER_MS),
                                 .flows = {socket->flow},
                                 .sockets = {socket->place},
                                 .arrival_count = 1,
                                 .is_stamped = record_item(search->arrival->record, &item_140)};
    socket->originals++;
    if (original.period_ms) {
        socket->repetitions++;
        socket->period_ms = original.period_ms;
    }
    return add_to_ring(&copies->recent, &original);
}

recognition_t recognise_copy(copies_t *copies, const arrival_t *arrival)
{
    expire(copies, arrival->time_ns);
    flow_socket_t *socket =
        socket_for(flow_at(copies, add_flow(copies, arrival->flow)), (uint16_t)arrival->flow);
    socket->used_at = ++copies->arrivals;
    search_t search = {copies, arrival, socket,
                       hash_octets(0, arrival->octets.data, arrival->octets.captured),
                       .is_new_on_flow = true};
    search_ring(&search, &copies->recent, copies->window_ns);
    if (!search.best && !search.period_ns && socket->has_lag)
        search_ring(&search, &copies->overdue, LONGEST_STALL_NS);
    socket->has_delivered = true;

    recognition_t found = {search.best,     search.best,  search.is_new_on_flow,
                           socket->has_lag, socket->flow, socket->lag_ns};
    if (!search.best)
        found.original = add_original(copies, socket, &search);
    else if (search.is_new_on_flow)
        add_copy(copies, search.best, socket, arrival);
    return found;
}
