/* Recognises a record that arrives a second time, as on a redundant network, and learns how late each flow
 * is.
 *
 * The first arrival of a record is its original. A later record with the same octets is a copy if it comes
 * within the copy window by another flow, or by another socket of the same flow. On the same socket it is a
 * copy only if it follows at once; otherwise the sender has repeated it. A flow that stalls may deliver its
 * copies after the window, so an original that has had fewer copies than usual is kept for some minutes. The
 * sockets of a flow are its different client ports.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COPIES_H
#define ASTERIX007_COPIES_H

#include "core/wire/scan.h"

#define MOST_ARRIVALS 6 /* The most arrivals that are remembered for one record. */

/* A flow is identified by a hash. The lowest bits of that value are not part of the hash: they hold the
 * client's port, which may change with every request. They only tell the sockets of one flow apart. */
#define SOURCE_PORT_BITS 16

/* Flows are numbered from 0. When the numbers run out, all further flows share this last one. */
#define OVERFLOW_FLOW UINT16_MAX

/* The first arrival of a record, with a list of the flows that have delivered the record so far. */
typedef struct {
    uint64_t hash;      /* The hash of the record's octets. */
    int64_t time_ns;    /* The capture time of the first arrival. */
    uint32_t earlier;   /* The number of the previous original in the same hash bucket. */
    uint32_t response;  /* For a reply, the number of its response. dialogue_add() sets it. */
    uint32_t serial;    /* The record's serial. dialogue_add() sets it. */
    uint32_t request;   /* For a request, its index in the dialogue state. dialogue_add() sets it. */
    uint32_t period_ms; /* The time since the sender last sent the same octets; 0 if it did not. */
    uint32_t after_us[MOST_ARRIVALS]; /* How long after the first arrival each arrival came. */
    uint16_t flows[MOST_ARRIVALS];    /* The number of the flow that brought each arrival. */
    uint8_t sockets[MOST_ARRIVALS];   /* The index of each arrival's socket within its flow. */
    uint8_t arrival_count;            /* The number of sockets that have brought the record. */
    bool is_stamped; /* The record has I007/140, so the same octets are unlikely to be sent again. */
    bool is_counted; /* The link report sets this when it has counted the record. */
} original_t;

/* A record as one flow delivers it. */
typedef struct {
    const record_t *record;
    span_t octets;           /* The record's octets. */
    int64_t time_ns;         /* The capture time of the packet. */
    uint64_t flow;           /* The flow's hash and the client's port; see SOURCE_PORT_BITS. */
    uint32_t frame;          /* The packet's frame number. */
    bool lacks_capture_time; /* A converter took the packet's time from the records, or made it up. */
} arrival_t;

/* What recognise_copy() found out about one arrival. */
typedef struct {
    original_t *original; /* The record's first arrival. The pointer is valid until the next record. */
    bool is_copy;
    bool is_new_on_flow; /* This is false if the same socket of the flow has brought the record already. */
    bool is_lag_known;   /* A copy has been seen from which `lag_ns` could be measured. */
    uint16_t flow;       /* The number of the flow that brought this arrival. */
    int64_t lag_ns;      /* How far this flow usually is behind the flow that delivers first. */
} recognition_t;

typedef struct copies copies_t;

/* `window_ns` is the copy window: how long after its original a copy is expected at most. */
copies_t *copies_new(int64_t window_ns);
void copies_free(copies_t *copies);

/* Looks up the number of a flow. `hash` is the value of arrival_t.flow; the client's port in it is ignored.
 * Returns false if the flow has not been added yet. Once the numbers have run out, a new flow gives true and
 * OVERFLOW_FLOW. */
bool find_flow(copies_t *copies, uint64_t hash, uint16_t *number);
/* Returns the number of a flow, and adds the flow if it is new. recognise_copy() also adds flows. */
uint16_t add_flow(copies_t *copies, uint64_t hash);

/* Decides whether a record is an original or a copy. Call it once for each arrival, in capture order. */
recognition_t recognise_copy(copies_t *copies, const arrival_t *arrival);

/* Call this when the capture's clock was set back by `step_ns`, so that copies of the records from just
 * before the step are still recognised. */
void set_copies_back(copies_t *copies, int64_t step_ns);

typedef void (*original_sink_t)(const original_t *original, void *user_data);

/* Registers a function that is called for each original when no more copies of it can come. */
void on_expiry(copies_t *copies, original_sink_t sink, void *user_data);
/* Hands all remaining originals to the function that on_expiry() registered. Call it at the end of the
 * capture. */
void expire_all(copies_t *copies);

/* These make the 64-bit hashes of flows and records. Equal hashes are treated as equal things, so the 32-bit
 * hashes of GLib and wmem would collide too often. */
uint64_t hash_word(uint64_t hash, uint64_t word);
uint64_t hash_octets(uint64_t hash, const uint8_t *data, size_t length);

#endif
