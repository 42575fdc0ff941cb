/* A seeded link whose truth is known, and captures of it that have faults of their own.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINKS_H
#define ASTERIX007_LINKS_H

#include "core/dialogue/transaction.h"
#include "core/report/collect/collector.h"

#include <math.h>

#define NOON_NS (20000 * NS_PER_DAY + 12 * NS_PER_HOUR)
#define MOST_SENSORS 3
#define MOST_LANS 3
#define MOST_CLIENTS 3

/* Times are seconds, as a perfect capture would have them; INFINITY for what never came. */
typedef struct {
    unsigned sensor, retry_chain;
    double asked, acknowledged, last_heard, completed;
    bool is_rejected, is_not_executed;
} true_request_t;

typedef struct {
    double sent;
    unsigned sensor, client;
    bool is_uplink, is_malformed, is_cat034;
    bool comes_by[MOST_LANS];
    uint8_t octets[64];
    size_t ends[3], record_count;
} sent_packet_t;

typedef struct {
    double from, to;
} stretch_t;

typedef struct {
    unsigned sensor_count, lan_count, client_count;
    bool is_sparse;    /* Each sensor gets about one request a minute. */
    bool stops_asking; /* Soon after the silence begins, requests no longer reach the wire. */
    bool radar_stops;  /* The silent sensor sends CAT034 before and after the silence, and none during it. */
    double lags[MOST_LANS];
    double end;                    /* of the capture, which begins before the first request */
    stretch_t silence, lan_outage; /* empty if there is none */
    stretch_t idle;                /* No client asks during it; empty if there is none. */
    stretch_t spare;               /* clear of those two */
    double last_asked;
    double clock_error;
    double round_trip; /* The longest time from a request to its Acknowledge. */
    GArray *requests, *packets, *cat034;
} drawn_link_t;

drawn_link_t draw_link(GRand *random);
void clear_link(drawn_link_t *link);

typedef enum {
    FAULT_NONE,
    FAULT_SEEN_TWICE, /* no fault either */
    FAULT_GAP,        /* a ring lacks the link's spare stretch */
    FAULT_TAP,        /* the file of one direction or LAN ends early */
    FAULT_SNAP,
    FAULT_DROPS,
    FAULT_DAMAGE,
    FAULT_STEP_BACK,
    FAULT_NO_UPLINK, /* of one sensor */
    FAULT_NO_TIMES,
    FAULT_KINDS
} capture_fault_t;

collector_t *collect_link(const drawn_link_t *link, capture_fault_t fault, GRand *random);

#endif
