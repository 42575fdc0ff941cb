/* What is kept of a capture's dialogues.
 *
 * A run is what a sensor sent for one request: a Reject, or all from an Acknowledge to a Completed. Runs are
 * told apart by the sensor's messages, and paired with requests afterwards, so that a pairing can be
 * corrected when more is known. Requests, runs and links are numbered from 1, and 0 is none.
 *
 * A mark is the caller's name for a record. Marks are above 0, and never fall.
 * Wire time is capture time less the usual lag of the path that brought the record.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STATE_H
#define ASTERIX007_STATE_H

#include "core/wire/nanoseconds.h"
#include "fields/cat007.h"

#include <glib.h>

/* How far packets overtake each other on one path. */
#define REORDERING_NS (250 * NS_PER_MS)

typedef struct {
    int64_t copy_window_ns, ack_timeout_ns, request_timeout_ns;
} rules_t;

/* A client and a sensor. */
typedef struct {
    uint16_t client, sensor;
    GHashTable *thread_rows; /* from request numbers to their places among the threads */
    uint32_t requests;
    uint32_t answers;         /* from which latency_ns was learnt */
    int64_t latency_ns;       /* of a typical Acknowledge; negative if the taps' clocks differ */
    uint32_t copied_requests; /* that were completed */
    uint32_t rejected_copies; /* of those */
    bool has_disorder;
} link_t;

/* The newest of each, for one number on one link. */
typedef struct {
    uint32_t request, run, accepted, accepted_before;
} thread_t;

/* These two are kept for each request in the capture, so they are packed. */
typedef struct {
    int64_t time_ns;
    uint32_t mark, id, link, subject;
    uint32_t earlier; /* in its thread */
    uint32_t run;
    uint32_t late_reject; /* a run that follows its Acknowledge */
    uint16_t number, lag_ms;
    uint8_t type;
    bool has_copy, has_rejected_copy;
    bool met_running_number; /* an earlier run was open when it came, and went on afterwards */
    bool is_counted;         /* the caller's */
} request_t;

/* The first reply of each type; a Reject takes the place of the Completed. */
typedef enum {
    STEP_ACKNOWLEDGE,
    STEP_FINISHED,
    STEP_REPORT,
    STEP_END,
    STEP_COUNT
} step_t;

#define STEP_TOO_LATE INT32_MAX

typedef struct {
    int64_t first_ns;            /* the capture time of its first record, from which these three count */
    int32_t step_us[STEP_COUNT]; /* in capture time, or STEP_TOO_LATE */
    int32_t start_ms, heard_ms;  /* in wire time */
    uint32_t marks[STEP_COUNT];
    uint32_t reports, link, request;
    uint32_t id;           /* while it has no request */
    uint32_t earlier;      /* in its thread */
    uint32_t last_listed;  /* the caller's: the mark of a report */
    uint16_t number, path; /* that of its first record */
    uint8_t reject_code;
    bool is_reject : 1;
    bool rejects_copy : 1;
    bool is_superseded : 1; /* the sensor has accepted its number again */
    bool is_not_executed : 1;
    bool has_detection : 1;
    bool shares_reports : 1; /* I007/400, note 4 */
    bool has_noted_report : 1;
    bool has_unchecked_report : 1; /* which came before its request was known */
    bool is_reason_unreadable : 1;
} run_t;

typedef struct {
    rules_t rules;
    GArray *links, *threads, *requests, *runs;
    GByteArray *subjects;
    uint32_t last_id;
    int64_t now_ns;
    /* Where the capture's clock was last set back, and what it had reached. */
    uint32_t last_mark, mark_before_step;
    int64_t time_before_step_ns;
} state_t;

static inline link_t *link_numbered(const state_t *state, uint32_t number)
{
    return &g_array_index(state->links, link_t, number);
}

/* NULL for 0, in both. Valid until the next record is added. */
static inline request_t *request_numbered(const state_t *state, uint32_t number)
{
    return number ? &g_array_index(state->requests, request_t, number) : NULL;
}

static inline run_t *run_numbered(const state_t *state, uint32_t number)
{
    return number ? &g_array_index(state->runs, run_t, number) : NULL;
}

static inline uint32_t request_count(const state_t *state)
{
    return state->requests->len - 1;
}

static inline uint32_t run_count(const state_t *state)
{
    return state->runs->len - 1;
}

static inline int64_t asked_at(const request_t *request)
{
    return request->time_ns - request->lag_ms * NS_PER_MS;
}

static inline int64_t started_at(const run_t *run)
{
    return run->first_ns + run->start_ms * NS_PER_MS;
}

static inline int64_t last_heard_at(const run_t *run)
{
    return run->first_ns + run->heard_ms * NS_PER_MS;
}

/* Whether the sensor has begun on it: nothing but the Completed and reports can follow. */
static inline bool has_interrogated(const run_t *run)
{
    return run->marks[STEP_FINISHED] || run->reports || run->marks[STEP_END];
}

static inline bool says_number_in_use(const run_t *run)
{
    return run->reject_code == CODE_DUPLICATED_REQUEST;
}

static inline uint32_t first_mark_of(const run_t *run)
{
    uint32_t first = UINT32_MAX;
    for (size_t step = 0; step < STEP_COUNT; step++)
        first = run->marks[step] ? MIN(first, run->marks[step]) : first;
    return first;
}

#endif
