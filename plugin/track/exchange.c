/* Matches replies with requests.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/exchange.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/reading.h"
#include "plugin/track/order.h"

#include <glib.h>

unsigned request_timeout_s = 60;

static GArray *exchanges;  /* number 0 holds the key that is being looked up */
static GHashTable *latest; /* a set of exchange numbers, one for each key */
static uint32_t last_id;
static int64_t latest_arrival_ns;

exchange_t *exchange_numbered(uint32_t number)
{
    return &g_array_index(exchanges, exchange_t, number);
}

static unsigned hash_key(const void *number)
{
    const exchange_t *exchange = exchange_numbered(GPOINTER_TO_UINT(number));
    return exchange->stations * 0x9e3779b1U + exchange->number;
}

static gboolean same_key(const void *first, const void *second)
{
    const exchange_t *one = exchange_numbered(GPOINTER_TO_UINT(first));
    const exchange_t *other = exchange_numbered(GPOINTER_TO_UINT(second));
    return one->stations == other->stations && one->number == other->number;
}

void forget_exchanges(void)
{
    if (exchanges) {
        g_array_unref(exchanges);
        g_hash_table_unref(latest);
    }
    exchanges = NULL;
    last_id = 0;
}

static uint32_t find_latest(exchange_key_t key)
{
    if (!exchanges) {
        exchanges = g_array_set_size(g_array_new(false, false, sizeof(exchange_t)), 1);
        latest = g_hash_table_new(hash_key, same_key);
    }
    exchange_numbered(0)->stations = key.stations;
    exchange_numbered(0)->number = key.number;
    return GPOINTER_TO_UINT(g_hash_table_lookup(latest, GUINT_TO_POINTER(0)));
}

bool read_key(const record_t *record, exchange_key_t *key)
{
    uint32_t source;
    uint32_t destination;
    uint32_t number;
    if (record->type == TYPE_UNKNOWN || !record_value(record, known.source, &source) ||
        !record_value(record, known.destination, &destination) ||
        !record_value(record, known.request_number, &number))
        return false;
    key->stations = is_request(record->type) ? source << 16 | destination : destination << 16 | source;
    key->number = (uint16_t)number;
    return true;
}

outcome_t final_outcome(const exchange_t *exchange)
{
    if (exchange->ending != OUTCOME_PENDING)
        return (outcome_t)exchange->ending;
    if (exchange->is_answered)
        return OUTCOME_NEVER_COMPLETED;
    return exchange->is_duplicate ? OUTCOME_DUPLICATE : OUTCOME_NO_RESPONSE;
}

typedef struct {
    const record_t *record;
    exchange_key_t key;
    uint32_t frame;
    int64_t now_ns;
} arrival_t;

static uint32_t new_exchange(const arrival_t *arrival, uint32_t id)
{
    bool asks = is_request(arrival->record->type);
    exchange_t exchange = {.start_ns = arrival->now_ns,
                           .stations = arrival->key.stations,
                           .number = arrival->key.number,
                           .request_type = (uint8_t)(asks ? arrival->record->type : TYPE_UNKNOWN),
                           .id = id,
                           .first_frame = arrival->frame,
                           .order = asks ? keep_order(arrival->record) : 0};
    g_array_append_val(exchanges, exchange);
    return exchanges->len - 1;
}

static uint32_t make_latest(uint32_t number)
{
    g_hash_table_add(latest, GUINT_TO_POINTER(number));
    return number;
}

static uint32_t new_transaction(const arrival_t *arrival)
{
    return make_latest(new_exchange(arrival, ++last_id));
}

static bool silent_for(const exchange_t *exchange, int64_t timeouts)
{
    int64_t silence_ms = (latest_arrival_ns - exchange->start_ns) / NS_PER_MS - exchange->last_heard_ms;
    return silence_ms > timeouts * request_timeout_s * 1000;
}

bool has_fallen_silent(const exchange_t *exchange)
{
    return silent_for(exchange, 1);
}

static void hear(exchange_t *exchange, const arrival_t *arrival)
{
    int64_t elapsed_ms = (arrival->now_ns - exchange->start_ns) / NS_PER_MS;
    exchange->last_heard_ms =
        (uint32_t)CLAMP(elapsed_ms, (int64_t)exchange->last_heard_ms, (int64_t)UINT32_MAX);
}

static bool is_open(const exchange_t *exchange)
{
    return exchange->ending == OUTCOME_PENDING;
}

static uint32_t add_duplicate(uint32_t original_number, const arrival_t *arrival)
{
    uint32_t number = new_exchange(arrival, exchange_numbered(original_number)->id);
    exchange_t *original = exchange_numbered(original_number);
    exchange_t *duplicate = exchange_numbered(number);
    duplicate->is_duplicate = true;
    duplicate->follows_an_answer = original->is_answered;
    duplicate->duplicate = number;
    if (original->duplicate) {
        exchange_t *newest = exchange_numbered(original->duplicate);
        duplicate->duplicate = newest->duplicate;
        newest->duplicate = number;
    }
    original->duplicate = number;
    hear(original, arrival);
    return number;
}

static uint32_t take_oldest_duplicate(exchange_t *original)
{
    exchange_t *newest = exchange_numbered(original->duplicate);
    uint32_t oldest = newest->duplicate;
    newest->duplicate = exchange_numbered(oldest)->duplicate;
    exchange_numbered(oldest)->duplicate = 0;
    if (oldest == original->duplicate)
        original->duplicate = 0;
    return oldest;
}

/* A sensor answers in order, so an unanswered original comes first; but only a Reject that names some other
 * reason than duplication is trusted to end it. */
static bool rejects_duplicate(const exchange_t *original, const record_t *reject)
{
    return original->duplicate &&
           (original->is_answered || !find_condition(reject, CODE_FIRST_REJECT, CODE_TOO_MANY_REQUESTS));
}

/* A sensor does not accept a number that it is still processing. So when it acknowledges a duplicate, the
 * original is over, its Completed was lost, and the replies from here on are the duplicate's. */
static uint32_t promote_duplicate(exchange_t *original)
{
    uint32_t newest = original->duplicate;
    original->ending = OUTCOME_NEVER_COMPLETED;
    original->duplicate = 0;
    exchange_numbered(newest)->duplicate = 0;
    return make_latest(newest);
}

static role_t add_reply(exchange_t *exchange, const arrival_t *arrival)
{
    message_type_t type = arrival->record->type;
    exchange->is_answered = true;
    hear(exchange, arrival);
    if (type == TYPE_REPORT) {
        note_delivered_registers(exchange->order, arrival->record);
        return ++exchange->reports == 1 ? ROLE_FIRST_OF_ITS_TYPE : ROLE_FURTHER_REPLY;
    }
    uint32_t *frame = type == TYPE_ACKNOWLEDGE ? &exchange->ack_frame : &exchange->finished_frame;
    if (type == TYPE_REJECT || type == TYPE_COMPLETED) {
        exchange->ending = type == TYPE_REJECT ? OUTCOME_REJECTED : OUTCOME_COMPLETED;
        frame = &exchange->end_frame;
    }
    if (*frame)
        return ROLE_FURTHER_REPLY;
    *frame = arrival->frame;
    return ROLE_FIRST_OF_ITS_TYPE;
}

/* A reply is late for one timeout after the end. Later than that, its own request was more likely lost. */
static bool is_forgotten(const exchange_t *exchange)
{
    bool ended_in_silence = !is_open(exchange) && !exchange->end_frame;
    return silent_for(exchange, ended_in_silence && exchange->request_type != TYPE_UNKNOWN ? 2 : 1);
}

static uint32_t join_reply(uint32_t number, const arrival_t *arrival, role_t *role)
{
    const record_t *reply = arrival->record;
    if (!number || is_forgotten(exchange_numbered(number)))
        number = new_transaction(arrival);
    exchange_t *exchange = exchange_numbered(number);

    if (reply->type == TYPE_REJECT && rejects_duplicate(exchange, reply)) {
        if (is_open(exchange))
            hear(exchange, arrival);
        number = take_oldest_duplicate(exchange);
    } else if (!is_open(exchange)) {
        *role = ROLE_AFTER_END;
        return number;
    } else if (reply->type == TYPE_REJECT && exchange->is_answered &&
               find_condition(reply, CODE_DUPLICATED_REQUEST, CODE_DUPLICATED_REQUEST)) {
        hear(exchange, arrival);
        *role = ROLE_REJECT_OF_UNSEEN_DUPLICATE;
        return number;
    } else if (reply->type == TYPE_ACKNOWLEDGE && exchange->duplicate &&
               exchange_numbered(exchange->duplicate)->follows_an_answer) {
        number = promote_duplicate(exchange);
    }
    *role = add_reply(exchange_numbered(number), arrival);
    return number;
}

uint32_t join_exchange(const record_t *record, exchange_key_t key, uint32_t frame, int64_t now_ns,
                       role_t *role)
{
    const arrival_t arrival = {record, key, frame, now_ns};
    latest_arrival_ns = now_ns;
    uint32_t number = find_latest(key);
    exchange_t *exchange = number ? exchange_numbered(number) : NULL;
    if (exchange && is_open(exchange) && has_fallen_silent(exchange))
        exchange->ending = final_outcome(exchange);

    if (!is_request(record->type))
        return join_reply(number, &arrival, role);
    *role = ROLE_REQUEST;
    return exchange && is_open(exchange) ? add_duplicate(number, &arrival) : new_transaction(&arrival);
}
