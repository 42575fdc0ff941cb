/* Holds each record back until it is certain which request it belongs to.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/record_queue.h"

#include "core/dialogue/pairing.h"
#include "core/dialogue/transaction.h"

/* The queue must not grow without end where the packets' times stand still. */
#define MOST_WAITING 200000

typedef struct {
    GList link; /* Its data is this structure. */
    int64_t time_ns;
    uint32_t frame, request, response;
    uint32_t captured, length;
    bool has_time;
    uint8_t octets[];
} waiting_record_t;

void queue_record(record_queue_t *queue, const arrival_t *arrival, const original_t *original, bool has_time)
{
    const span_t octets = arrival->octets;
    waiting_record_t *waiting = g_malloc(sizeof *waiting + octets.captured);
    *waiting = (waiting_record_t){
        {.data = waiting},  arrival->time_ns,          arrival->frame,          original->request,
        original->response, (uint32_t)octets.captured, (uint32_t)octets.length, has_time};
    memcpy(waiting->octets, octets.data, octets.captured);
    g_queue_push_tail_link(&queue->waiting, &waiting->link);
}

static void pass_on(const record_queue_t *queue, const dialogue_state_t *state,
                    const waiting_record_t *waiting)
{
    record_t record;
    scan_record((span_t){waiting->octets, waiting->captured, waiting->length}, &record);
    const uint32_t id = waiting->request    ? transaction_of_request(state, waiting->request).id
                        : waiting->response ? transaction_of_response(state, waiting->response).id
                                            : 0;
    queue->sink(&(record_row_t){&record, waiting->frame, waiting->time_ns, waiting->has_time, id},
                queue->user_data);
}

void release_records(record_queue_t *queue, const dialogue_state_t *state, bool has_ended)
{
    for (const waiting_record_t *oldest; (oldest = g_queue_peek_head(&queue->waiting));) {
        /* The difference is negative after the capture's clock was set back. */
        if (!has_ended && queue->waiting.length <= MOST_WAITING &&
            ABS(state->now_ns - oldest->time_ns) <= longest_correction_ns(&state->rules))
            return;
        pass_on(queue, state, oldest);
        g_free(g_queue_pop_head_link(&queue->waiting));
    }
}

void clear_record_queue(record_queue_t *queue)
{
    while (queue->waiting.length)
        g_free(g_queue_pop_head_link(&queue->waiting));
}
