/* Recognises a record that arrives again. The originals of the last few seconds lie in a ring, chained by
 * hash; old ones are overwritten instead of removed, so memory and time do not grow with the capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/copies.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <string.h>

/* Later than this, the same flow brings a repetition by the sender. Sooner, captures were merged. */
#define SAME_FLOW_NS (75 * NS_PER_MS)
#define LONGEST_STALL_NS (300 * NS_PER_S)
#define LEARNING_PAUSE_NS (10 * NS_PER_MS) /* a backlog that comes at once is one sample */
#define SMALLEST_RING (1U << 8)
#define MOST_RECENT (1U << 20)
#define MOST_OVERDUE (1U << 17)
#define MOST_SET_BACK 4096
#define MOST_STEPS 64
#define MOST_SOCKETS 8

/* One client's port within a flow. */
typedef struct flow_socket {
    const struct flow_socket *behind; /* The socket that last brought a record before this one did. */
    int64_t lag_ns, learnt_ns;
    uint64_t used_at;                /* The count of all arrivals when this socket had its latest. */
    uint32_t originals, repetitions; /* Records that it brought first, and those that had been sent before. */
    uint32_t period_ms;              /* The period of the latest repetition. */
    uint16_t flow, port;
    uint8_t place;         /* Its index among the sockets of its flow. */
    uint8_t most_arrivals; /* The most arrivals of any record that it brought. */
    bool has_lag, has_delivered;
} flow_socket_t;

typedef struct {
    uint64_t hash; /* It leaves out the client's port. */
    uint16_t number;
    flow_socket_t *sockets[MOST_SOCKETS];
} flow_t;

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
    ring_t overdue; /* past the window, and still owed by a flow, which may have stalled */
    GPtrArray *flows;
    GHashTable *by_hash;
    flow_t *latest_flow;
    uint64_t arrivals;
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

static flow_t *flow_numbered(const copies_t *copies, uint16_t number)
{
    return g_ptr_array_index(copies->flows, number);
}

static flow_socket_t *socket_of(const copies_t *copies, const original_t *original, size_t arrival)
{
    return flow_numbered(copies, original->flows[arrival])->sockets[original->sockets[arrival]];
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

/* If the flow has no room for a new port, that port takes over the socket that has been idle longest. It
 * keeps the lag, which is the network's. */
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

static void let_go_oldest(copies_t *copies, ring_t *ring)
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

/* Looks for the original of one arrival. */
typedef struct {
    const copies_t *copies;
    const arrival_t *arrival;
    const flow_socket_t *socket;
    uint64_t hash;
    original_t *best;
    int64_t best_misfit_ns;
    int64_t period_ns; /* since the newest that it cannot be a copy of */
    bool is_new_on_flow;
} search_t;

/* Returns the count of the original's arrivals if the socket brought none of them. A client that opens a new
 * socket to send a request again counts as being on the socket that it was on. */
static size_t place_of_socket(const search_t *search, const original_t *original)
{
    const flow_socket_t *socket = search->socket;
    bool may_be_resent = !socket->has_delivered && is_request(search->arrival->record->type);
    size_t place = 0;
    while (place < original->arrival_count && (original->flows[place] != socket->flow ||
                                               (original->sockets[place] != socket->place && !may_be_resent)))
        place++;
    return place;
}

/* Where a sender repeats the same octets, the flow's usual lag tells which of them this is; or that it is the
 * next one, which no flow has brought yet. Without a usual lag it is the oldest, so that they pair up in
 * order. */
static void weigh(search_t *search, original_t *candidate, int64_t age_ns)
{
    const flow_socket_t *socket = search->socket;
    int64_t late_ns = age_ns - socket->lag_ns + socket_of(search->copies, candidate, 0)->lag_ns;
    int64_t misfit_ns = socket->has_lag ? ABS(late_ns) : 0;
    bool is_polling = !candidate->is_stamped && socket->repetitions > socket->originals / 2 + 1;
    uint32_t period_ms = !candidate->period_ms && is_polling ? socket->period_ms : candidate->period_ms;
    if (socket->has_lag && period_ms && 2 * late_ns > period_ms * NS_PER_MS) {
        search->period_ns = search->period_ns ? search->period_ns : age_ns;
    } else if (!search->best || misfit_ns <= search->best_misfit_ns) {
        search->best = candidate;
        search->best_misfit_ns = misfit_ns;
    }
}

static void search_ring(search_t *search, const ring_t *ring, int64_t longest_ns)
{
    int64_t now_ns = search->arrival->time_ns;
    uint32_t number = ring->count ? ring->chains[search->hash & (ring->size - 1)] : 0;
    for (int step = 0; step < MOST_STEPS && number && ring->latest - number < ring->count; step++) {
        original_t *candidate = original_at(ring, number);
        number = candidate->earlier;
        if (candidate->hash != search->hash || is_older(candidate, now_ns, longest_ns))
            continue;
        int64_t age_ns = now_ns - candidate->time_ns;
        size_t place = place_of_socket(search, candidate);
        if (place == candidate->arrival_count) {
            weigh(search, candidate, age_ns);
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
    /* The second of three is no faster for being first where the fastest has lost a record. */
    bool is_stand_in = first->behind && first->behind != socket && first->behind->lag_ns < first->lag_ns;
    if (lag_ns <= copies->window_ns)
        learn_lag(socket, lag_ns + (is_stand_in ? first->lag_ns : 0), now_ns);
    if (!is_stand_in && (original->arrival_count == 1 || first->behind == socket))
        learn_lag(first, 0, now_ns);
    socket->behind = is_stand_in ? first->behind : first;
}

static void add_copy(const copies_t *copies, original_t *original, flow_socket_t *socket,
                     const arrival_t *arrival)
{
    int64_t lag_ns = MAX(arrival->time_ns - original->time_ns, 0);
    flow_socket_t *first = socket_of(copies, original, 0);
    if (arrival->record->fault.kind != NOT_CAPTURED) /* different records may begin alike */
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
        socket_for(flow_numbered(copies, add_flow(copies, arrival->flow)), (uint16_t)arrival->flow);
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
