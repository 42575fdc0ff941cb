/* Finds the longest pauses of a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/pauses.h"

#include "core/dialogue/transaction.h"

#define FEWEST_REGULAR_COPIES 32

pauses_t *pauses_new(const selection_t *selection)
{
    pauses_t *pauses = g_new(pauses_t, 1);
    *pauses = (pauses_t){.selection = selection,
                         .by_station = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                         .sensors = g_ptr_array_new(),
                         .by_cable = g_hash_table_new(NULL, NULL),
                         .lan_pauses = g_ptr_array_new_with_free_func(g_free)};
    return pauses;
}

void pauses_free(pauses_t *pauses)
{
    g_hash_table_unref(pauses->by_station);
    g_ptr_array_unref(pauses->sensors);
    g_hash_table_unref(pauses->by_cable);
    g_ptr_array_unref(pauses->lan_pauses);
    g_free(pauses);
}

const sensor_pauses_t *pauses_of(const pauses_t *pauses, uint32_t station)
{
    return g_hash_table_lookup(pauses->by_station, GUINT_TO_POINTER(station));
}

/* Returns whether the pause is the new longest. */
static bool keep_if_longest(period_t *longest, period_t pause)
{
    bool is_longer = length_of_period(pause) > length_of_period(*longest);
    *longest = is_longer ? pause : *longest;
    return is_longer;
}

static sensor_pauses_t *pauses_for(const pauses_t *pauses, uint16_t station)
{
    sensor_pauses_t *sensor = g_hash_table_lookup(pauses->by_station, GUINT_TO_POINTER(station));
    if (!sensor) {
        sensor = g_new0(sensor_pauses_t, 1);
        sensor->station = station;
        g_hash_table_insert(pauses->by_station, GUINT_TO_POINTER(station), sensor);
    }
    return sensor;
}

void pauses_note_cat034(pauses_t *pauses, uint16_t station, int64_t time_ns)
{
    if (!selects_time(pauses->selection, time_ns))
        return;
    sensor_pauses_t *sensor = pauses_for(pauses, station);
    if (sensor->cat034_ns)
        sensor->cat034_gap_after_ns = MAX(sensor->cat034_gap_after_ns, time_ns - sensor->cat034_ns);
    sensor->cat034_ns = time_ns;
}

static void note_copy(same_path_copies_t *same_path, int64_t now_ns, int64_t lag_ns, bool is_passed_on)
{
    same_path->is_regular |= !is_passed_on && ++same_path->copies_in_a_row >= FEWEST_REGULAR_COPIES;
    same_path->copies++;
    same_path->passed_on += is_passed_on;
    same_path->lag_sum_ns += CLAMP(lag_ns, 0, LONGEST_TURN_NS);
    same_path->records_since_copy = 0;
    same_path->copy_ns = now_ns;
}

static void track_same_path_copies(same_path_copies_t *same_path, const recognition_t *recognition,
                                   const paths_t *paths, int64_t now_ns)
{
    const original_t *original = recognition->original;
    if (!recognition->is_copy) {
        same_path->copy_ns = same_path->record_ns ? same_path->copy_ns : now_ns;
        /* The records of one packet all come before their copies. */
        if (same_path->records_since_copy++ && now_ns != same_path->record_ns)
            same_path->copies_in_a_row = 0;
        same_path->record_ns = now_ns;
    } else if (!recognition->is_new_on_flow) {
        note_copy(same_path, now_ns, now_ns - original->time_ns, false);
    } else if (recognition->flow != original->flows[0] &&
               path_of_flow(paths, recognition->flow) == path_of_flow(paths, original->flows[0])) {
        bool has_own_interface = name_of_flow(paths, recognition->flow)->interface !=
                                 name_of_flow(paths, original->flows[0])->interface;
        note_copy(same_path, now_ns, has_own_interface ? 0 : now_ns - original->time_ns, true);
    }
    /* The copy of the latest record may still come. */
    if (same_path->records_since_copy > 1)
        keep_if_longest(&same_path->longest, (period_t){same_path->copy_ns, now_ns});
}

void pauses_note_tcp_copy(pauses_t *pauses, uint16_t station, int64_t time_ns, int64_t lag_ns)
{
    if (selects_time(pauses->selection, time_ns))
        note_copy(&pauses_for(pauses, station)->same_path, time_ns, lag_ns, true);
}

void pauses_note_record(pauses_t *pauses, uint16_t station, const arrival_t *arrival,
                        const placement_t *placement, const paths_t *paths)
{
    sensor_pauses_t *sensor = pauses_for(pauses, station);
    int64_t now_ns = arrival->time_ns;
    if (!sensor->has_cat007)
        g_ptr_array_add(pauses->sensors, sensor);
    sensor->has_cat007 = true;
    if (is_request(arrival->record->type)) {
        sensor->has_untracked_requests |= !placement->recognition.original->request;
        return;
    }
    sensor->is_redundant |= path_of_flow(paths, placement->recognition.flow)->redundant != NULL;
    if (!selects_time(pauses->selection, now_ns)) {
        int64_t *outside_ns = sensor->is_heard ? &sensor->after_ns : &sensor->before_ns;
        *outside_ns = sensor->after_ns ? sensor->after_ns : now_ns;
        return;
    }
    track_same_path_copies(&sensor->same_path, &placement->recognition, paths, now_ns);
    /* A copy that was held up does not show that the sensor is still there. */
    if (placement->recognition.is_copy)
        return;
    if (!sensor->is_heard) {
        sensor->is_heard = true;
        sensor->first_ns = sensor->last_ns = now_ns;
        sensor->first_response = placement->owner;
        sensor->cat034_gap_before_ns =
            sensor->cat034_ns ? MAX(sensor->cat034_gap_after_ns, now_ns - sensor->cat034_ns) : 0;
        sensor->longest = (period_t){now_ns, now_ns};
    }
    keep_if_longest(&sensor->longest, (period_t){sensor->last_ns, now_ns});
    sensor->last_ns = MAX(sensor->last_ns, now_ns);
    sensor->cat034_at_last_ns = sensor->cat034_ns;
    sensor->cat034_gap_after_ns = 0;
}

period_t selected_part(const selection_t *selection, period_t time)
{
    return (period_t){selection->from.kind ? MAX(time.start_ns, selection->from.ns) : time.start_ns,
                      selection->to.kind ? MIN(time.end_ns, selection->to.ns) : time.end_ns};
}

void pauses_note_lan(const lan_t *cable, period_t pause, void *user_data)
{
    pauses_t *pauses = user_data;
    lan_pause_t *kept = g_hash_table_lookup(pauses->by_cable, cable);
    if (!kept) {
        kept = g_new0(lan_pause_t, 1);
        kept->cable = cable;
        g_hash_table_insert(pauses->by_cable, (void *)cable, kept);
        g_ptr_array_add(pauses->lan_pauses, kept);
    }
    keep_if_longest(&kept->longest, selected_part(pauses->selection, pause));
}

/* Holds what one sensor's requests show about its pauses at the start and at the end of the capture. */
typedef struct {
    sensor_pauses_t *sensor;
    bool is_asked;
    bool is_start_unanswered;
    /* The time of the first request that the sensor answered in the selected time. */
    int64_t first_request_ns;
    int64_t slowest_answer_ns, slowest_end_ns;
    /* The times of the latest request that had no reply, and of the latest that had no Completed, when the
     * sensor sent its last record. */
    int64_t last_unanswered_ns, last_open_ns;
} requests_at_ends_t;

static void note_request_at_ends(requests_at_ends_t *ends, const transaction_t *transaction,
                                 period_t selected)
{
    const sensor_pauses_t *sensor = ends->sensor;
    const response_t *response = transaction->reject ? transaction->reject : transaction->accepted;
    int64_t asked_ns = transaction->request->time_ns;
    int64_t delay_ns = 0;
    ends->is_asked = true;
    if (asked_ns > selected.end_ns)
        return;
    if (response)
        ends->slowest_answer_ns = MAX(ends->slowest_answer_ns, response->first_ns - asked_ns);
    if (transaction->accepted && delay_of(transaction, STEP_END, &delay_ns))
        ends->slowest_end_ns = MAX(ends->slowest_end_ns, delay_ns);

    if (!response && asked_ns >= selected.start_ns - DEFAULT_ACK_TIMEOUT_S * NS_PER_S &&
        asked_ns <= sensor->first_ns)
        ends->is_start_unanswered = true;
    if (response && last_heard_at(response) >= selected.start_ns)
        ends->first_request_ns = MIN(ends->first_request_ns, asked_ns);

    if (!response || response->first_ns > sensor->last_ns)
        ends->last_unanswered_ns = MAX(ends->last_unanswered_ns, asked_ns);
    else if (!transaction->reject &&
             (!response->serials[STEP_END] || asked_ns + delay_ns > sensor->last_ns + NS_PER_MS))
        ends->last_open_ns = MAX(ends->last_open_ns, asked_ns);
}

/* Returns whether a request is still waiting for a reply in the pause after the sensor's last record. A reply
 * that was due earlier does not count, because it was lost while the sensor still sent others. The default
 * timeouts are used here, so that no preference can hide a dead sensor. */
static bool is_waiting_at_end(const requests_at_ends_t *ends)
{
    int64_t answer_ns = MAX(ends->slowest_answer_ns, DEFAULT_ACK_TIMEOUT_S * NS_PER_S);
    int64_t end_ns =
        ends->slowest_end_ns ? ends->slowest_end_ns + NS_PER_S : DEFAULT_REQUEST_TIMEOUT_S * NS_PER_S;
    return ends->last_unanswered_ns >= ends->sensor->last_ns - answer_ns ||
           ends->last_open_ns >= ends->sensor->last_ns - end_ns;
}

static bool is_orderly_start(const requests_at_ends_t *ends, const dialogue_state_t *state, period_t selected,
                             int64_t cat034_leeway_ns)
{
    const sensor_pauses_t *sensor = ends->sensor;
    const response_t *first_response = response_at(state, sensor->first_response);
    return sensor->first_ns - (sensor->before_ns ? sensor->before_ns : selected.start_ns) <=
               LONGEST_ORDERLY_NS &&
           !ends->is_start_unanswered && first_response && first_response->request &&
           sensor->cat034_gap_before_ns <= cat034_leeway_ns;
}

/* Returns whether the last pause looks like the end of the test. If the sensor still sent CAT034 at the time
 * of its last CAT007 record, CAT034 must go on to the end. */
static bool is_orderly_stop(const requests_at_ends_t *ends, period_t selected, int64_t cat034_leeway_ns)
{
    const sensor_pauses_t *sensor = ends->sensor;
    bool has_cat034 = sensor->cat034_ns > sensor->cat034_at_last_ns ||
                      (sensor->cat034_ns && sensor->last_ns - sensor->cat034_ns <= cat034_leeway_ns);
    return (sensor->after_ns ? sensor->after_ns : selected.end_ns) - sensor->last_ns <= LONGEST_ORDERLY_NS &&
           !is_waiting_at_end(ends) &&
           !(has_cat034 &&
             MAX(sensor->cat034_gap_after_ns, selected.end_ns - sensor->cat034_ns) > cat034_leeway_ns);
}

static void add_end_pauses(const requests_at_ends_t *ends, const watch_t *watch, period_t selected,
                           bool is_still_running)
{
    sensor_pauses_t *sensor = ends->sensor;
    /* Allow for one lost block of CAT034, and for the last packets that dumpcap loses when it stops. */
    int64_t usual_ns = MIN(watch_usual_pauses(watch, sensor->station).cat034_ns, LONGEST_TURN_NS);
    int64_t leeway_ns = usual_ns ? 2 * usual_ns + NS_PER_S : LONGEST_TURN_NS;
    sensor->are_requests_known = ends->is_asked && !sensor->has_untracked_requests;
    sensor->covered = selected;
    if (sensor->are_requests_known &&
        is_orderly_start(ends, dialogue_state(watch_dialogue(watch)), selected, leeway_ns))
        sensor->covered.start_ns = MAX(MIN(ends->first_request_ns, sensor->first_ns), selected.start_ns);
    if (!is_still_running && sensor->are_requests_known && is_orderly_stop(ends, selected, leeway_ns))
        sensor->covered.end_ns = sensor->last_ns;
    if (keep_if_longest(&sensor->longest, (period_t){sensor->covered.start_ns, sensor->first_ns}))
        sensor->place = PAUSE_AT_START;
    if (keep_if_longest(&sensor->longest, (period_t){sensor->last_ns, sensor->covered.end_ns}))
        sensor->place = PAUSE_AT_END;
}

void finish_pauses(pauses_t *pauses, const watch_t *watch, period_t capture, bool is_still_running)
{
    const dialogue_state_t *state = dialogue_state(watch_dialogue(watch));
    const period_t selected = pauses->selected = selected_part(pauses->selection, capture);
    GHashTable *by_station = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    for (unsigned i = 0; i < pauses->sensors->len; i++) {
        requests_at_ends_t *ends = g_new(requests_at_ends_t, 1);
        *ends = (requests_at_ends_t){.sensor = pauses->sensors->pdata[i],
                                     .first_request_ns = INT64_MAX,
                                     .last_unanswered_ns = INT64_MIN,
                                     .last_open_ns = INT64_MIN};
        g_hash_table_insert(by_station, GUINT_TO_POINTER(ends->sensor->station), ends);
    }
    for (uint32_t index = 1; index <= request_count(state); index++) {
        const transaction_t transaction = transaction_of_request(state, index);
        requests_at_ends_t *ends = g_hash_table_lookup(
            by_station, GUINT_TO_POINTER(link_at(state, transaction.request->link)->sensor));
        if (ends)
            note_request_at_ends(ends, &transaction, selected);
    }
    for (unsigned i = 0; i < pauses->sensors->len; i++) {
        const sensor_pauses_t *sensor = pauses->sensors->pdata[i];
        if (sensor->is_heard)
            add_end_pauses(g_hash_table_lookup(by_station, GUINT_TO_POINTER(sensor->station)), watch,
                           selected, is_still_running);
    }
    g_hash_table_unref(by_station);
}
