/* Holds each record back until it is certain which request it belongs to, and then passes it on as a row.
 *
 * A later packet can correct the pairing of a reply with a request, but only for a few seconds. Records leave
 * the queue in the order in which they came.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORD_QUEUE_H
#define ASTERIX007_RECORD_QUEUE_H

#include "core/dialogue/dialogue.h"
#include "core/records/rows.h"

typedef void (*row_sink_t)(const record_row_t *row, void *user_data);

/* Holds each record back until it is certain which request it belongs to, and then passes it on as a row. A
 * later packet can correct the pairing of a reply with a request, but only for a few seconds. Records leave
 * the queue in the order in which they came. */
typedef struct {
    row_sink_t sink;
    void *user_data;
    GQueue waiting;
} record_queue_t;

/* Copies the record. `has_time` is false if its packet had no time of its own. */
void queue_record(record_queue_t *queue, const arrival_t *arrival, const original_t *original, bool has_time);

/* Passes on the records that have waited long enough; with `has_ended`, all of them. */
void release_records(record_queue_t *queue, const dialogue_state_t *state, bool has_ended);

/* Drops the records that are still waiting. */
void clear_record_queue(record_queue_t *queue);

#endif
