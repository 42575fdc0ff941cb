/* Computes the statistics of a whole capture from a collector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/link_stats.h"

#include "core/format/outcome_words.h"
#include "core/format/value_words.h"
#include "core/report/collect/certainty.h"
#include "core/report/collect/incidents.h"

/* Holds one sensor's response times for each request type. The last entry has those of all types. */
typedef struct {
    GArray *ack[REQUEST_TYPES + 1], *completed[REQUEST_TYPES + 1];
} delays_t;

static reason_t *reason_for(sensor_stats_t *sensor, const dialogue_state_t *state,
                            const transaction_t *transaction)
{
    text_t words;
    text_start(&words);
    add_failure_reason(&words, state, transaction);
    unsigned index = 0;
    while (index < sensor->reasons->len &&
           strcmp(g_array_index(sensor->reasons, reason_t, index).words, words.chars) != 0)
        index++;
    if (index == sensor->reasons->len)
        g_array_append_vals(sensor->reasons,
                            &(reason_t){.outcome = transaction->outcome, .words = g_strdup(words.chars)}, 1);
    return &g_array_index(sensor->reasons, reason_t, index);
}

static void count_outcome(outcome_counts_t *counts, bool has_failed, bool may_be_capture_loss,
                          bool may_have_failed)
{
    counts->decided++;
    counts->failed += has_failed;
    counts->maybe_lost_by_capture += has_failed && may_be_capture_loss;
    counts->may_have_failed += may_have_failed;
}

/* Counts a request and its retries, going back from the last try. A try that succeeded counts as a success
 * even if it is not selected. */
static void count_retry_chain(link_stats_t *stats, sensor_stats_t *sensor, uint32_t last_try)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    bool is_served = false;
    bool is_surely_served = false;
    bool is_open = false;
    bool may_have_ended = false;
    bool may_be_capture_loss = false;
    bool is_capture_loss = false;
    for (uint32_t index = last_try; index; index = try_before(state, index)) {
        const certainty_t certainty = certainty_of(stats->collector, index);
        const transaction_t *transaction = &certainty.transaction;
        is_served |= transaction->outcome == OUTCOME_COMPLETED;
        is_surely_served |= transaction->outcome == OUTCOME_COMPLETED && !certainty.may_have_failed;
        is_open |= transaction->outcome == OUTCOME_PENDING && !certainty.is_capture_loss;
        may_have_ended |= certainty.may_have_ended;
        may_be_capture_loss |= certainty.may_be_capture_loss;
        is_capture_loss |= certainty.is_capture_loss;
        if (!transaction->request->is_counted || !is_failure(transaction->outcome))
            continue;
        reason_t *reason = reason_for(sensor, state, transaction);
        reason->count++;
        reason->distinct += reason->last_try != last_try;
        reason->last_try = last_try;
    }
    bool is_unserved = !is_served && !is_open && !is_capture_loss;
    sensor->served += is_served;
    sensor->unserved += is_unserved;
    stats->retry_chains.may_have_ended += !is_served && may_have_ended;
    stats->retry_chains.lost_by_capture += !is_served && !is_open && is_capture_loss;
    if (is_served || is_unserved)
        count_outcome(&stats->retry_chains, is_unserved, may_be_capture_loss, is_served && !is_surely_served);
}

static void count_certainty(link_stats_t *stats, sensor_stats_t *sensor, const certainty_t *certainty)
{
    const transaction_t *transaction = &certainty->transaction;
    stats->requests++;
    stats->failed += is_failure(transaction->outcome);
    stats->tries.may_have_ended += certainty->may_have_ended;
    stats->tries.lost_by_capture += certainty->is_capture_loss;
    int64_t delay_ns;
    if (delay_of(transaction, STEP_END, &delay_ns))
        sensor->slowest_ns = MAX(sensor->slowest_ns, delay_ns);
    if (delay_of(transaction, STEP_ACKNOWLEDGE, &delay_ns))
        sensor->slowest_ack_ns = MAX(sensor->slowest_ack_ns, delay_ns);
    if (transaction->outcome != OUTCOME_PENDING) {
        count_outcome(&stats->tries, is_failure(transaction->outcome), certainty->may_be_capture_loss,
                      certainty->may_have_failed);
        return;
    }
    bool is_unseen =
        certainty->is_capture_loss || certainty->loss_kinds & (LOSS_BIT(FILE_GAP) | LOSS_BIT(CLOCK_SET_BACK));
    stats->pending++;
    stats->unseen += is_unseen;
    sensor->unseen += is_unseen;
    stats->cut_by_gaps += certainty->is_cut;
    if (!(certainty->loss_kinds & ~LOSS_BIT(FILE_GAP)) && transaction->accepted &&
        certainty->seen_until_ns - transaction->request->time_ns > MAX(LONGEST_TURN_NS, sensor->slowest_ns))
        sensor->overdue++;
    sensor->overdue_answers +=
        certainty->is_unanswered && certainty->seen_until_ns - transaction->request->time_ns >
                                        MIN(LONGEST_TURN_NS, sensor->slowest_ack_ns);
}

static void count_unrequested(const collector_t *collector, sensor_stats_t *sensors)
{
    const dialogue_state_t *state = collector_state(collector);
    for (uint32_t index = 1; index <= response_count(state); index++) {
        const response_t *response = response_at(state, index);
        if (response->request || !response->is_counted)
            continue;
        const link_t *link = link_at(state, response->link);
        const sensor_counts_t *counts =
            g_hash_table_lookup(collector->by_station, GUINT_TO_POINTER(link->sensor));
        if (is_near_capture_edge(collector, response)) {
            sensors[counts->index].cut_unrequested++;
            continue;
        }
        sensors[counts->index].unrequested++;
        sensors[counts->index].failed_unrequested +=
            is_failure(transaction_of_response(state, index).outcome) ||
            (!response->serials[STEP_FINISHED] && response->serials[STEP_END]);
        sensors[counts->index].lacks_requests |= !link->requests;
    }
}

static void keep_delay(GArray **by_type, const transaction_t *transaction, step_t step)
{
    int64_t delay_ns;
    const size_t indexes[] = {transaction->request->type - TYPE_REQUEST_A, REQUEST_TYPES};
    for (size_t i = 0; i < COUNT_OF(indexes) && delay_of(transaction, step, &delay_ns); i++) {
        if (!by_type[indexes[i]])
            by_type[indexes[i]] = new_values();
        add_value_to(by_type[indexes[i]], delay_ns);
    }
}

static void count_request(sensor_stats_t *sensor, delays_t *delays, const transaction_t *transaction)
{
    request_stats_t *of_type = &sensor->by_type[transaction->request->type - TYPE_REQUEST_A];
    sensor->outcomes[transaction->outcome]++;
    sensor->all.requests++;
    of_type->requests++;
    if (is_failure(transaction->outcome)) {
        sensor->all.failed++;
        of_type->failed++;
    }
    sensor->retries += transaction->request->is_retry;
    keep_delay(delays->ack, transaction, STEP_ACKNOWLEDGE);
    keep_delay(delays->completed, transaction, STEP_END);
    sensor->without_target += found_no_target(transaction);
    if (can_count_registers(transaction)) {
        sensor->registers_asked += transaction->subject.register_count;
        sensor->registers_delivered +=
            transaction->subject.register_count - missing_register_count(&transaction->subject);
    }
}

/* Fills in each sensor's list of clients. `by_link` has an entry for each link, indexed by the link's number.
 */
static void list_clients(const collector_t *collector, sensor_stats_t *sensors, const client_stats_t *by_link)
{
    const dialogue_state_t *state = collector_state(collector);
    for (uint32_t index = 1; index < state->links->len; index++) {
        const link_t *link = link_at(state, index);
        const sensor_counts_t *counts =
            g_hash_table_lookup(collector->by_station, GUINT_TO_POINTER(link->sensor));
        if (by_link[index].decided)
            g_array_append_vals(
                sensors[counts->index].clients,
                &(client_stats_t){link->client, by_link[index].decided, by_link[index].failed}, 1);
    }
}

static int by_client_station(const void *one, const void *other)
{
    return ((const client_stats_t *)one)->station - ((const client_stats_t *)other)->station;
}

static int by_count_then_words(const void *first, const void *second)
{
    const reason_t *one = first;
    const reason_t *other = second;
    return one->count != other->count ? (one->count < other->count) - (one->count > other->count)
                                      : strcmp(one->words, other->words);
}

static int by_station(const void *one, const void *other)
{
    return (int)((const sensor_stats_t *)one)->counts->station -
           (int)((const sensor_stats_t *)other)->counts->station;
}

static void finish_sensor(sensor_stats_t *sensor, delays_t *delays, const collector_t *collector)
{
    const sensor_pauses_t *pauses = pauses_of(collector->pauses, sensor->counts->station);
    sensor->pauses = pauses && pauses->is_heard && !collector->has_station_times ? pauses : NULL;
    const text_t name = station_name(sensor->counts->station);
    g_strlcpy(sensor->name, sensor->counts->station == UNKNOWN_STATION ? "unknown" : name.chars,
              sizeof sensor->name);
    for (size_t index = 0; index <= REQUEST_TYPES; index++) {
        request_stats_t *requests = index < REQUEST_TYPES ? &sensor->by_type[index] : &sensor->all;
        requests->ack = take_spread(delays->ack[index]);
        requests->completed = take_spread(delays->completed[index]);
    }
    g_array_sort(sensor->reasons, by_count_then_words);
    g_array_sort(sensor->clients, by_client_station);
    sensor->lacks_requests |= !sensor->all.requests && sensor->counts->untracked_replies;
    if (sensor->counts->station != UNKNOWN_STATION)
        sensor->clock = measure_clock(&sensor->counts->clock, lan_count(watch_paths(collector->watch)));
}

static gboolean list_malformed(void *key, void *value G_GNUC_UNUSED, void *data)
{
    link_stats_t *stats = data;
    g_ptr_array_add(stats->malformed, key);
    stats->malformed_count += ((const malformed_t *)key)->count;
    return false;
}

link_stats_t *link_stats_new(collector_t *collector)
{
    const dialogue_state_t *state = collector_state(collector);
    unsigned count = collector->sensors->len;
    close_collector(collector);
    link_stats_t *stats = g_new(link_stats_t, 1);
    *stats = (link_stats_t){
        .collector = collector,
        .sensors = g_array_set_size(g_array_new(false, true, sizeof(sensor_stats_t)), count),
        .network = measure_network(collector->path_losses, &collector->capture_losses, &collector->span),
        .malformed = g_ptr_array_new()};
    stats->incidents = list_incidents(collector);
    g_tree_foreach(collector->malformed, list_malformed, stats);

    sensor_stats_t *sensors = (sensor_stats_t *)stats->sensors->data;
    delays_t *delays = g_new0(delays_t, count);
    for (unsigned index = 0; index < count; index++)
        sensors[index] = (sensor_stats_t){.counts = collector->sensors->pdata[index],
                                          .reasons = g_array_new(false, false, sizeof(reason_t)),
                                          .clients = g_array_new(false, false, sizeof(client_stats_t))};
    client_stats_t *by_link = g_new0(client_stats_t, state->links->len);
    for (uint32_t request = 0; count && next_counted_request(state, &request);) {
        const certainty_t certainty = certainty_of(collector, request);
        unsigned index = sensor_of_request(collector, certainty.transaction.request)->index;
        count_request(&sensors[index], &delays[index], &certainty.transaction);
        count_certainty(stats, &sensors[index], &certainty);
        by_link[certainty.transaction.request->link].decided +=
            certainty.transaction.outcome != OUTCOME_PENDING;
        by_link[certainty.transaction.request->link].failed += is_failure(certainty.transaction.outcome);
    }
    if (count) {
        count_unrequested(collector, sensors);
        list_clients(collector, sensors, by_link);
    }
    g_free(by_link);
    for (uint32_t request = 0; count && next_last_try(state, &request);)
        count_retry_chain(stats, &sensors[sensor_of_request(collector, request_at(state, request))->index],
                          request);
    for (unsigned index = 0; index < count; index++)
        finish_sensor(&sensors[index], &delays[index], collector);
    g_free(delays);
    g_array_sort(stats->sensors, by_station);
    return stats;
}

void link_stats_free(link_stats_t *stats)
{
    for (unsigned index = 0; index < stats->sensors->len; index++) {
        GArray *reasons = sensor_stats(stats, index)->reasons;
        for (unsigned i = 0; i < reasons->len; i++)
            g_free(g_array_index(reasons, reason_t, i).words);
        g_array_unref(reasons);
        g_array_unref(sensor_stats(stats, index)->clients);
    }
    g_array_unref(stats->sensors);
    g_array_unref(stats->incidents);
    clear_network(&stats->network);
    g_ptr_array_unref(stats->malformed);
    g_free(stats);
}
