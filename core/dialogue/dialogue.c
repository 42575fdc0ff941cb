/* Follows the requests of a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/dialogue.h"

#include "core/dialogue/pairing.h"
#include "core/dialogue/subject.h"
#include "core/wire/reading.h"

#define HISTORIES_IN_ROW 16 /* This many consecutive request numbers share one entry of the hash table. */
#define MOST_TRIES 64       /* The most tries that are counted as one request and its retries. */

struct dialogue {
    dialogue_state_t state;
    copies_t *copies;
    GHashTable *links;    /* It maps the SAC/SIC of a client and of a sensor to the number of their link. */
    uint32_t latest_link; /* The link of the latest record, which the next look-up tries first. */
};

/* Makes an array whose first entry is unused, so that the index 0 can stand for none. */
static GArray *numbered_array(unsigned size)
{
    return g_array_set_size(g_array_new(false, true, size), 1);
}

dialogue_t *dialogue_new(const rules_t *rules)
{
    dialogue_t *dialogue = g_new0(dialogue_t, 1);
    dialogue->state = (dialogue_state_t){.rules = *rules,
                                         .links = numbered_array(sizeof(link_t)),
                                         .histories = numbered_array(sizeof(number_history_t)),
                                         .requests = numbered_array(sizeof(request_t)),
                                         .responses = numbered_array(sizeof(response_t)),
                                         .subjects = g_byte_array_new(),
                                         .now_ns = INT64_MIN / 2,
                                         .latest_packet_ns = INT64_MIN / 2};
    dialogue->copies = copies_new(rules->copy_window_ns);
    dialogue->links = g_hash_table_new(NULL, NULL);
    return dialogue;
}

void dialogue_free(dialogue_t *dialogue)
{
    dialogue_state_t *state = &dialogue->state;
    for (uint32_t index = 1; index < state->links->len; index++)
        g_hash_table_unref(link_at(state, index)->history_rows);
    g_array_unref(state->links);
    g_array_unref(state->histories);
    g_array_unref(state->requests);
    g_array_unref(state->responses);
    g_byte_array_unref(state->subjects);
    copies_free(dialogue->copies);
    g_hash_table_unref(dialogue->links);
    g_free(dialogue);
}

const dialogue_state_t *dialogue_state(const dialogue_t *dialogue)
{
    return &dialogue->state;
}

copies_t *dialogue_copies(const dialogue_t *dialogue)
{
    return dialogue->copies;
}

void dialogue_wait_until(dialogue_t *dialogue, int64_t time_ns)
{
    dialogue->state.now_ns = MAX(dialogue->state.now_ns, time_ns);
}

int64_t dialogue_see_time(dialogue_t *dialogue, int64_t time_ns)
{
    dialogue_state_t *state = &dialogue->state;
    int64_t step_ns = state->latest_packet_ns - time_ns;
    if (step_ns <= NS_PER_S) {
        state->latest_packet_ns = MAX(state->latest_packet_ns, time_ns);
        dialogue_wait_until(dialogue, time_ns);
        return 0;
    }
    set_copies_back(dialogue->copies, step_ns);
    state->steps_back++;
    /* The current time goes back too. If it stayed at the later time, new requests would look overdue. */
    state->time_before_step_ns = MAX(state->time_before_step_ns, state->now_ns);
    state->serial_before_step = state->last_serial;
    state->now_ns = state->latest_packet_ns = time_ns;
    return step_ns;
}

static uint32_t link_between(dialogue_t *dialogue, uint32_t client, uint32_t sensor)
{
    dialogue_state_t *state = &dialogue->state;
    const link_t *latest = link_at(state, dialogue->latest_link);
    if (dialogue->latest_link && latest->client == client && latest->sensor == sensor)
        return dialogue->latest_link;
    void *key = GUINT_TO_POINTER(client << 16 | sensor);
    uint32_t index = GPOINTER_TO_UINT(g_hash_table_lookup(dialogue->links, key));
    if (!index) {
        link_t link = {.client = (uint16_t)client,
                       .sensor = (uint16_t)sensor,
                       .history_rows = g_hash_table_new(NULL, NULL)};
        index = state->links->len;
        g_array_append_val(state->links, link);
        g_hash_table_insert(dialogue->links, key, GUINT_TO_POINTER(index));
    }
    return dialogue->latest_link = index;
}

/* Finds or adds the history of a request number. Clients count their requests up, so neighbouring numbers
 * share a row, which is then likely to be in the processor's cache. */
static number_history_t *history_of(const dialogue_state_t *state, link_t *link, uint32_t request_number)
{
    const uint32_t row = request_number / HISTORIES_IN_ROW;
    if (!link->latest_row_start || link->latest_row != row) {
        link->latest_row = row;
        link->latest_row_start =
            GPOINTER_TO_UINT(g_hash_table_lookup(link->history_rows, GUINT_TO_POINTER(row)));
    }
    if (!link->latest_row_start) {
        link->latest_row_start = state->histories->len;
        g_array_set_size(state->histories, link->latest_row_start + HISTORIES_IN_ROW);
        g_hash_table_insert(link->history_rows, GUINT_TO_POINTER(row),
                            GUINT_TO_POINTER(link->latest_row_start));
    }
    return &g_array_index(state->histories, number_history_t,
                          link->latest_row_start + request_number % HISTORIES_IN_ROW);
}

/* Marks a request as a retry if it repeats an unanswered one. A client that polls looks the same as one that
 * retries for ever, so a chain of retries is limited in count and in time. */
static void note_retry(const dialogue_state_t *state, request_t *request)
{
    request_t *earlier = request_at(state, request->earlier);
    if (!earlier || earlier->response || earlier->type != request->type)
        return;
    const request_t *first = earlier;
    unsigned tries = 1;
    for (; first->is_retry; tries++)
        first = request_at(state, first->earlier);
    const subject_t subject = subject_at(state->subjects, request->subject);
    const subject_t earlier_subject = subject_at(state->subjects, earlier->subject);
    request->is_retry = earlier->is_retried =
        tries < MOST_TRIES && ABS(asked_at(request) - asked_at(first)) <= state->rules.request_timeout_ns &&
        is_same_subject(&subject, &earlier_subject);
}

static uint32_t add_request(dialogue_state_t *state, number_history_t *history, request_t request)
{
    link_t *link = link_at(state, request.link);
    request.earlier = history->request;
    g_array_append_val(state->requests, request);
    history->request = request_count(state);
    link->requests++;
    pair_up(state, history, link, asked_at(&request));

    /* If replies were captured before the request, their transaction id has been shown already and is
     * kept. */
    request_t *added = request_at(state, history->request);
    response_t *response = response_at(state, added->response);
    added->id = response && response->id ? response->id : ++state->last_id;
    if (response) {
        response->id = 0;
        link->has_disorder = true;
    }
    note_retry(state, added);
    return history->request;
}

static uint32_t add_reply(dialogue_state_t *state, number_history_t *history, const reply_t *reply,
                          role_t *role)
{
    uint32_t responses_before = state->responses->len;
    uint32_t index = choose_response(state, history, reply, role);
    if (*role == ROLE_AFTER_END) {
        note_late_end(response_at(state, index), reply);
        return index;
    }
    link_t *link = link_at(state, reply->link);
    link->has_disorder |= *role == ROLE_OVERTAKEN;
    add_step(response_at(state, index), reply);
    if (index == responses_before || reply->record->type == TYPE_ACKNOWLEDGE)
        pair_up(state, history, link, reply->wire_ns);
    note_content(state, index, reply);
    return index;
}

/* Notes that a request has a copy, and pairs again, because the Reject of the copy may have been captured
 * before the copy itself. */
static void note_copied_request(dialogue_state_t *state, request_t *request)
{
    if (!request || request->has_copy)
        return;
    request->has_copy = true;
    link_t *link = link_at(state, request->link);
    pair_up(state, history_of(state, link, request->number), link, asked_at(request));
}

placement_t dialogue_add(dialogue_t *dialogue, const arrival_t *arrival)
{
    dialogue_state_t *state = &dialogue->state;
    const record_t *record = arrival->record;
    state->last_serial = state->last_serial % UINT32_MAX + 1;
    placement_t placement = {.serial = state->last_serial,
                             .recognition = recognise_copy(dialogue->copies, arrival)};
    original_t *original = placement.recognition.original;
    if (placement.recognition.is_copy) {
        note_copied_request(state, request_at(state, original->request));
        return placement;
    }
    original->serial = placement.serial;

    uint32_t client;
    uint32_t sensor;
    uint32_t number;
    if (!record_client(record, &client) || !record_sensor(record, &sensor) ||
        !record_value(record, known.request_number, &number))
        return placement;
    uint32_t link = link_between(dialogue, client, sensor);
    number_history_t *history = history_of(state, link_at(state, link), number);
    uint16_t lag_ms = (uint16_t)MIN(placement.recognition.lag_ns / NS_PER_MS, UINT16_MAX);
    if (is_request(record->type)) {
        const request_t request = {.time_ns = arrival->time_ns,
                                   .serial = placement.serial,
                                   .frame = arrival->frame,
                                   .link = link,
                                   .subject = keep_subject(state->subjects, record),
                                   .number = (uint16_t)number,
                                   .lag_ms = lag_ms,
                                   .type = (uint8_t)record->type,
                                   .lacks_capture_time = arrival->lacks_capture_time};
        placement.role = ROLE_REQUEST;
        placement.owner = original->request = add_request(state, history, request);
    } else {
        const reply_t reply = {record,
                               link,
                               placement.serial,
                               (uint16_t)number,
                               placement.recognition.flow,
                               arrival->time_ns,
                               arrival->time_ns - lag_ms * NS_PER_MS,
                               placement.recognition.is_lag_known};
        uint32_t accepted = history->accepted;
        placement.owner = original->response = add_reply(state, history, &reply, &placement.role);
        response_at(state, placement.owner)->lacks_capture_time |= arrival->lacks_capture_time;
        placement.superseded = history->accepted == accepted ? 0 : accepted;
    }
    return placement;
}
