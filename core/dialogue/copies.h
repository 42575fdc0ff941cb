/* Recognises a record that arrives again, and learns how late each flow is.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COPIES_H
#define ASTERIX007_COPIES_H

#include "core/wire/scan.h"

#define MOST_ARRIVALS 6

/* A flow is known by a hash, without its lowest bits. Those hold the client's port, which may change with
 * every request. They only tell the sockets of one flow apart. */
#define SOURCE_PORT_BITS 16

/* Flows are numbered from 0. When the numbers response out, all further flows share this last one. */
#define OVERFLOW_FLOW UINT16_MAX

/* A record at its first arrival. */
typedef struct {
    uint64_t hash;
    int64_t time_ns;
    uint32_t earlier;                 /* the number of the next with a like hash */
    uint32_t response;                /* For a reply, the dialogue that it belongs to. The caller sets it. */
    uint32_t serial, request;         /* the caller's, as is is_counted */
    uint32_t period_ms;               /* since its sender last sent the same octets; 0 if it did not */
    uint32_t after_us[MOST_ARRIVALS]; /* the first */
    uint16_t flows[MOST_ARRIVALS];
    uint8_t sockets[MOST_ARRIVALS]; /* Each is a place among the sockets of the flow beside it. */
    uint8_t arrival_count;          /* One for each socket that brought the record. */
    bool is_stamped;                /* with I007/140, so its octets are hardly sent again */
    bool is_counted;
} original_t;

typedef struct {
    const record_t *record;
    span_t octets;
    int64_t time_ns;
    uint64_t flow;
    uint32_t frame;
    bool lacks_capture_time; /* the packet's time is not that of a capture or a recorder */
} arrival_t;

typedef struct {
    original_t *original; /* valid until the next record */
    bool is_copy;
    bool is_new_on_flow; /* False if the same socket of the flow has brought it already. */
    bool is_lag_known;
    uint16_t flow;
    int64_t lag_ns; /* how far its flow usually is behind the first to deliver a record */
} recognition_t;

typedef struct copies copies_t;

copies_t *copies_new(int64_t window_ns);
void copies_free(copies_t *copies);

/* Flows are numbered from 0 as they are added, which their first arrival does too. False for a new one. */
bool find_flow(copies_t *copies, uint64_t hash, uint16_t *number);
uint16_t add_flow(copies_t *copies, uint64_t hash);

recognition_t recognise_copy(copies_t *copies, const arrival_t *arrival);

/* The capture's clock was set back by so much. Copies that are on their way are still recognised. */
void set_copies_back(copies_t *copies, int64_t step_ns);

typedef void (*original_sink_t)(const original_t *original, void *user_data);

/* `sink` gets each original when no more copies of it can come. */
void on_expiry(copies_t *copies, original_sink_t sink, void *user_data);
void expire_all(copies_t *copies);

/* For making flows. Equal hashes count as equal things, so GLib's and wmem's 32 bits would not do. */
uint64_t hash_word(uint64_t hash, uint64_t word);
uint64_t hash_octets(uint64_t hash, const uint8_t *data, size_t length);

#endif
