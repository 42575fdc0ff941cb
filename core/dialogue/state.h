/* What is kept of a capture's dialogues, and the words that the code uses for it.
 *
 *   serial    a record's number in the capture, from 1; a copy has one of its own
 *   flow      all that tells one route of a packet from another: addresses, ports, interface, VLAN and TTL
 *   arrival   a record as one flow brings it. The first is the original, and the others are copies
 *   link      a client and a sensor
 *   history    all that was sent under one request number on one link
 *   subject   what a request asks for
 *   response       what a sensor sent for one request: a Reject, or all from an Acknowledge to a Completed
 *   fate      what became of a request, as far as the capture has gone
 *   wire time capture time less the usual lag of the flow that brought the record
 *
 * Responses are told apart by the sensor's messages, and paired with requests afterwards, so that a pairing
 * can be corrected when more is known. Requests, responses and links are numbered from 1, and 0 is none.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STATE_H
#define ASTERIX007_STATE_H

#include "core/wire/nanoseconds.h"
#include "fields/cat007.h"

#include <glib.h>

/* How far packets overtake each other on one flow. */
#define REORDERING_NS (250 * NS_PER_MS)

/* The longest that a network is taken to delay a packet, where nothing measures it. */
#define LONGEST_DELAY_NS (5 * NS_PER_S)

#define LONGEST_TURN_NS (20 * NS_PER_S) /* of an antenna */

#define DEFAULT_COPY_WINDOW_S 5
#define DEFAULT_ACK_TIMEOUT_S 2
#define DEFAULT_REQUEST_TIMEOUT_S 60

typedef struct {
    int64_t copy_window_ns, ack_timeout_ns, request_timeout_ns;
} rules_t;

typedef struct {
    uint16_t client, sensor;
    GHashTable *history_rows; /* from request numbers to their places among the histories */
    uint32_t requests;
    uint32_t answers;         /* from which latency_ns was learnt */
    int64_t latency_ns;       /* of a typical Acknowledge; negative if the taps' clocks differ */
    uint32_t copied_requests; /* that were completed */
    uint32_t rejected_copies; /* of those */
    bool has_disorder;
} link_t;

/* The newest of each, in a history. */
typedef struct {
    uint32_t request, response, accepted, accepted_before;
} number_history_t;

/* These two are kept for each request in the capture, so they are packed. */
typedef struct {
    int64_t time_ns;
    uint32_t serial, frame, id, link, subject;
    uint32_t earlier; /* in its history */
    uint32_t response;
    uint32_t late_reject; /* a response that follows its Acknowledge */
    uint16_t number, lag_ms;
    uint8_t type;
    uint8_t announced_outcomes; /* One bit for each outcome_t that an event has announced for this request. */
    bool is_given_up : 1;       /* An event has announced a timeout, and no reply has come since. */
    bool has_completion_deadline : 1; /* The watch holds a deadline of its own for the Completed. */
    bool has_copy : 1;
    bool has_rejected_copy : 1;
    bool met_running_number : 1; /* an earlier response was open when it came, and went on afterwards */
    bool is_retry : 1;           /* it repeats the earlier one, which had no answer then */
    bool is_retried : 1;
    bool lacks_capture_time : 1;
    bool is_counted : 1; /* the caller's */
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
    uint32_t serials[STEP_COUNT];
    uint32_t reports, link, request;
    uint32_t id;           /* while it has no request */
    uint32_t earlier;      /* in its history */
    uint32_t last_listed;  /* the caller's: the serial of a report */
    uint16_t number, flow; /* the flow is that of its first record */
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
    bool is_result_cut : 1; /* by the snap length, in a reply that may carry I007/450 */
    bool has_late_end : 1;  /* a Completed after it was given up, whose time is kept */
    bool lacks_capture_time : 1;
    bool is_counted : 1; /* the caller's */
} response_t;

typedef struct {
    rules_t rules;
    GArray *links, *histories, *requests, *responses;
    GByteArray *subjects;
    uint32_t last_id, last_serial;
    int64_t now_ns, latest_packet_ns; /* they differ only live, while no packet comes */
    /* Where the capture's clock was last set back, and what it had reached. */
    uint32_t steps_back, serial_before_step;
    int64_t time_before_step_ns;
} dialogue_state_t;

/* Wireshark gives the time 0 to a packet that has none, such as a Simple Packet Block of pcapng. */
static inline bool is_time_missing(int64_t time_ns, int64_t earlier_ns)
{
    return !time_ns && earlier_ns > NS_PER_DAY;
}

/* The packet's own time, or else that of the packet before it. */
static inline int64_t time_or_latest(const dialogue_state_t *state, int64_t time_ns)
{
    return is_time_missing(time_ns, state->latest_packet_ns) ? state->latest_packet_ns : time_ns;
}

static inline link_t *link_numbered(const dialogue_state_t *state, uint32_t number)
{
    return &g_array_index(state->links, link_t, number);
}

/* NULL for 0, in both. Valid until the next record is added. */
static inline request_t *request_numbered(const dialogue_state_t *state, uint32_t number)
{
    return number ? &g_array_index(state->requests, request_t, number) : NULL;
}

static inline response_t *response_numbered(const dialogue_state_t *state, uint32_t number)
{
    return number ? &g_array_index(state->responses, response_t, number) : NULL;
}

static inline uint32_t number_of_response(const dialogue_state_t *state, const response_t *response)
{
    return (uint32_t)(response - (const response_t *)(const void *)state->responses->data);
}

/* 0 unless the request is a retry. */
static inline uint32_t try_before(const dialogue_state_t *state, uint32_t number)
{
    return request_numbered(state, number)->is_retry ? request_numbered(state, number)->earlier : 0;
}

static inline uint32_t request_count(const dialogue_state_t *state)
{
    return state->requests->len - 1;
}

static inline uint32_t response_count(const dialogue_state_t *state)
{
    return state->responses->len - 1;
}

static inline int64_t asked_at(const request_t *request)
{
    return request->time_ns - request->lag_ms * NS_PER_MS;
}

static inline int64_t started_at(const response_t *response)
{
    return response->first_ns + response->start_ms * NS_PER_MS;
}

/* Finds the time from a request to its Acknowledge or Reject. Returns false if either was not seen. */
static inline bool find_round_trip(const response_t *response, const request_t *request,
                                   int64_t *round_trip_ns)
{
    if (!request || !(response->is_reject || response->serials[STEP_ACKNOWLEDGE]))
        return false;
    *round_trip_ns = MAX(started_at(response) - asked_at(request), 0);
    return true;
}

static inline int64_t last_heard_at(const response_t *response)
{
    return response->first_ns + response->heard_ms * NS_PER_MS;
}

/* Whether the sensor has begun on it: nothing but the Completed and reports can follow. */
static inline bool has_interrogated(const response_t *response)
{
    return response->serials[STEP_FINISHED] || response->reports || response->serials[STEP_END];
}

static inline bool says_number_in_use(const response_t *response)
{
    return response->reject_code == CODE_DUPLICATED_REQUEST;
}

/* A sensor may get a request's copy too and reject it, or the copies are only the capture's. Early in a
 * capture, neither is known. */
static inline bool may_be_rejected_as_copy(const link_t *link, const request_t *request)
{
    return request->has_copy &&
           (link->copied_requests < 2 || link->rejected_copies * 4 >= link->copied_requests);
}

static inline uint32_t first_serial_of(const response_t *response)
{
    uint32_t first = UINT32_MAX;
    for (size_t step = 0; step < STEP_COUNT; step++)
        first = response->serials[step] ? MIN(first, response->serials[step]) : first;
    return first;
}

#endif
