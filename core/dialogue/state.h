/* The data that is kept about the dialogues of a capture. The code uses these words:
 *
 *   serial    a record's number in the capture, from 1; a copy has one of its own
 *   flow      the packets with the same IP and MAC addresses, service port, interface, VLAN tags, PRP or HSR
 *             marks and TTL; the client's port may vary
 *   arrival   a record as one flow brings it. The first is the original, and the others are copies
 *   link      one client and one sensor; in the report, "the link" is all stations and their network
 *   history   all that was sent under one request number on one link
 *   subject   what a request asks for
 *   response  what a sensor sent for one request: a Reject, or all from an Acknowledge to a Completed
 *   transaction  a request with its response and its outcome, as far as the capture has gone
 *   wire time    capture time less the usual lag of the flow that brought the record
 *
 * Replies are first grouped into responses by the sensor's messages alone. Responses are paired with requests
 * afterwards, so that a pairing can be corrected when more is known.
 *
 * Requests, responses and links refer to each other by their index in the arrays of dialogue_state_t. The
 * indexes begin at 1, and 0 stands for none. They are not the request numbers of I007/400.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STATE_H
#define ASTERIX007_STATE_H

#include "core/wire/nanoseconds.h"
#include "fields/cat007.h"

#include <glib.h>

/* The longest time by which one packet may overtake another on the same flow. */
#define REORDERING_NS (250 * NS_PER_MS)

/* The longest that a network is assumed to delay a packet, where the delay cannot be measured. */
#define LONGEST_DELAY_NS (5 * NS_PER_S)

#define LONGEST_TURN_NS (20 * NS_PER_S) /* The longest time that one turn of an antenna takes. */

#define DEFAULT_COPY_WINDOW_S 5
#define DEFAULT_ACK_TIMEOUT_S 2
#define DEFAULT_REQUEST_TIMEOUT_S 60

/* The time limits that the user can set. */
typedef struct {
    int64_t copy_window_ns;     /* How long after a record an equal one counts as its copy. */
    int64_t ack_timeout_ns;     /* How long a request may wait for its first reply. */
    int64_t request_timeout_ns; /* How long an accepted request may go without a further reply. */
} rules_t;

static inline rules_t default_rules(void)
{
    return (rules_t){DEFAULT_COPY_WINDOW_S * NS_PER_S, DEFAULT_ACK_TIMEOUT_S * NS_PER_S,
                     DEFAULT_REQUEST_TIMEOUT_S * NS_PER_S};
}

/* A client and a sensor, with what has been learnt about their dialogues. */
typedef struct {
    uint16_t client, sensor; /* Each is a SAC/SIC. */
    /* A row is the histories of 16 consecutive request numbers. This maps a request number divided by 16 to
     * the index of its row's first history. */
    GHashTable *history_rows;
    /* The key and the value of the latest look-up in `history_rows`, which the next one tries first. */
    uint32_t latest_row, latest_row_start;
    uint32_t requests; /* The count of requests, without copies. */
    uint32_t answers;  /* The count of Acknowledges from which `latency_ns` was learnt. */
    /* The typical time from a request to its Acknowledge. It can be negative if the clocks of two capture
     * points differ. */
    int64_t latency_ns;
    uint32_t copied_requests; /* The count of completed requests that had a copy. */
    uint32_t rejected_copies; /* The count of completed requests whose copy the sensor rejected. */
    bool has_disorder; /* A reply was captured before its request, or after a reply that was sent later. */
} link_t;

/* The history of one request number on one link. It holds the newest entries, and their `earlier` members
 * lead to the older ones. */
typedef struct {
    uint32_t request, response;
    uint32_t accepted;        /* The newest response that is not a Reject. */
    uint32_t accepted_before; /* The accepted response before that one. */
} number_history_t;

/* A request that is not a copy. One is kept for each request in the capture, so the members are small. */
typedef struct {
    int64_t time_ns; /* The capture time. */
    uint32_t serial, frame;
    uint32_t id; /* The transaction's id, which the user sees. */
    uint32_t link;
    uint32_t subject;           /* The number to pass to subject_at(). */
    uint32_t earlier;           /* The previous request in the same history. */
    uint32_t response;          /* The response that answers this request; 0 if there is none. */
    uint32_t late_reject;       /* A Reject that came after the request had been acknowledged. */
    uint16_t number;            /* The request number in I007/400. */
    uint16_t lag_ms;            /* The usual lag of the flow that brought the request. */
    uint8_t type;               /* It holds a message_type_t. */
    uint8_t announced_outcomes; /* One bit for each outcome_t that an event has announced for this request. */
    bool is_given_up : 1;       /* An event has announced a timeout, and no reply has come since. */
    /* The request was still pending at its first deadline for the Completed, so failures.c has queued a later
     * one. */
    bool has_completion_deadline : 1;
    bool has_copy : 1;          /* The request was captured more than once. */
    bool has_rejected_copy : 1; /* The sensor received a copy too, and rejected that copy. */
    /* An earlier response with this number was open when the request came, and went on afterwards. */
    bool met_running_number : 1;
    bool is_retry : 1;           /* The request repeats `earlier`, which had no answer at that time. */
    bool is_retried : 1;         /* A later request repeats this one. */
    bool lacks_capture_time : 1; /* The packet's time does not come from a capture or a recorder. */
    bool is_counted : 1;         /* The link report sets this for a request that it counts. */
} request_t;

/* The steps of a response. A step is the first reply of its type. STEP_END is the Completed or a Reject. */
typedef enum {
    STEP_ACKNOWLEDGE,
    STEP_FINISHED,
    STEP_REPORT,
    STEP_END,
    STEP_COUNT
} step_t;

/* This value in `step_us` means that the time is too long to be stored. */
#define STEP_TOO_LATE INT32_MAX

/* All that a sensor sent for one request. One is kept for each response in the capture, so the members are
 * small. */
typedef struct {
    int64_t first_ns; /* The capture time of the first reply. The next three times count from it. */
    int32_t step_us[STEP_COUNT]; /* The capture time of each step, or STEP_TOO_LATE. */
    int32_t start_ms, heard_ms; /* The wire time at which the response began, and that of its latest reply. */
    uint32_t serials[STEP_COUNT]; /* The serial of each step; 0 if the step was not seen. */
    uint32_t reports;             /* The count of Target Reports. */
    uint32_t link;
    uint32_t request; /* The request that this response answers; 0 if none was seen. */
    uint32_t id;      /* The transaction's id, as long as the response has no request. */
    uint32_t earlier; /* The previous response in the same history. */
    /* The serial of the last report that the tree links to; see MOST_REPORT_LINKS. frame_index.c sets it, and
     * finds the earlier reports from there. */
    uint32_t last_listed;
    uint16_t number, flow; /* The request number in I007/400, and the flow that brought the first reply. */
    uint8_t reject_code;   /* The reason in I007/030; 0 if the Reject gives none. */
    bool is_reject : 1;
    bool rejects_copy : 1;    /* The response rejects a copy of its request, and not the request itself. */
    bool is_superseded : 1;   /* The sensor has accepted the same request number again. */
    bool is_not_executed : 1; /* I007/450 says that the interrogation was not executed. */
    bool has_detection : 1;   /* At least one report has a detection. */
    /* The request overlaps another, so a report may carry the number of either (I007/400, note 4). */
    bool shares_reports : 1;
    bool has_noted_report : 1; /* note_content() has seen a report of this response. */
    /* A report came before its request was known, so it was not compared with the subject. */
    bool has_unchecked_report : 1;
    bool is_reason_unreadable : 1; /* The Reject could not be decoded to its end. */
    bool is_result_cut : 1;        /* The snap length cut a reply that may carry I007/450. */
    bool has_late_end : 1; /* A Completed came after the response had timed out. Only its time is kept. */
    bool lacks_capture_time : 1; /* The time of some reply does not come from a capture or a recorder. */
    bool is_counted : 1;         /* The link report sets this for a response that it counts. */
} response_t;

typedef struct {
    rules_t rules;
    /* They hold link_t, number_history_t, request_t and response_t. */
    GArray *links, *histories, *requests, *responses;
    GByteArray *subjects;          /* The subjects of all requests; see subject.h. */
    uint32_t last_id, last_serial; /* The latest transaction id and the latest serial that were given out. */
    int64_t now_ns;                /* The current time, by which timeouts are judged. */
    int64_t latest_packet_ns;      /* It is behind `now_ns` only in a live capture, while no packet comes. */
    uint32_t steps_back;           /* How often the capture's clock was set back. */
    uint32_t serial_before_step;   /* The last serial before the latest such step. */
    int64_t time_before_step_ns;   /* The latest time that the clock had reached before any such step. */
} dialogue_state_t;

/* Wireshark gives the time 0 to a packet that has none, such as a Simple Packet Block of pcapng. */
static inline bool is_time_missing(int64_t time_ns, int64_t earlier_ns)
{
    return !time_ns && earlier_ns > NS_PER_DAY;
}

/* Returns the packet's own time, or the latest packet's time if this packet has none. */
static inline int64_t time_or_latest(const dialogue_state_t *state, int64_t time_ns)
{
    return is_time_missing(time_ns, state->latest_packet_ns) ? state->latest_packet_ns : time_ns;
}

static inline link_t *link_at(const dialogue_state_t *state, uint32_t index)
{
    return &g_array_index(state->links, link_t, index);
}

/* This function and the next return NULL for the index 0. The pointer is valid until the next record is
 * added. */
static inline request_t *request_at(const dialogue_state_t *state, uint32_t index)
{
    return index ? &g_array_index(state->requests, request_t, index) : NULL;
}

static inline response_t *response_at(const dialogue_state_t *state, uint32_t index)
{
    return index ? &g_array_index(state->responses, response_t, index) : NULL;
}

static inline uint32_t index_of_response(const dialogue_state_t *state, const response_t *response)
{
    return (uint32_t)(response - (const response_t *)(const void *)state->responses->data);
}

/* Returns the index of the request that a retry repeats, or 0 if the request is not a retry. */
static inline uint32_t try_before(const dialogue_state_t *state, uint32_t index)
{
    return request_at(state, index)->is_retry ? request_at(state, index)->earlier : 0;
}

static inline uint32_t request_count(const dialogue_state_t *state)
{
    return state->requests->len - 1;
}

static inline uint32_t response_count(const dialogue_state_t *state)
{
    return state->responses->len - 1;
}

/* Returns the wire time of the request. */
static inline int64_t asked_at(const request_t *request)
{
    return request->time_ns - request->lag_ms * NS_PER_MS;
}

/* Returns the wire time at which the response began. */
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

/* Returns the wire time of the response's latest reply. */
static inline int64_t last_heard_at(const response_t *response)
{
    return response->first_ns + response->heard_ms * NS_PER_MS;
}

/* Returns whether the sensor has begun to interrogate. Only reports and the Completed can follow then. */
static inline bool has_interrogated(const response_t *response)
{
    return response->serials[STEP_FINISHED] || response->reports || response->serials[STEP_END];
}

static inline bool says_number_in_use(const response_t *response)
{
    return response->reject_code == CODE_DUPLICATED_REQUEST;
}

/* Returns whether a Reject may be meant for the request's copy. On some links the sensor receives the copies
 * and rejects them; on others the copies exist only in the capture. Early in a capture it is not yet known
 * which is the case. */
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
