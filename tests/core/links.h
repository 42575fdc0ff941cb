/* Makes a random link whose true outcomes are known, and captures it with a chosen fault of the capture.
 * draw_link() lists every packet that the stations send, and collect_link() passes those that the capture
 * sees to a collector.
 *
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

/* Holds the truth about one request. The times are in seconds, as a perfect capture would have them. A reply
 * that never came has the time INFINITY. */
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
    double end; /* The end of the capture. The capture begins at 0, before the first request. */
    /* When the first sensor is silent, and when the second LAN is down. Either period may be empty. */
    stretch_t silence, lan_outage;
    stretch_t idle;  /* No client sends a request in this period, which may be empty. */
    stretch_t spare; /* This period overlaps neither the silence nor the LAN's outage. */
    double last_asked;
    double clock_error;
    double round_trip; /* The longest time from a request to its Acknowledge. */
    GArray *requests, *packets, *cat034;
} drawn_link_t;

drawn_link_t draw_link(GRand *random);
void clear_link(drawn_link_t *link);

typedef enum {
    FAULT_NONE,
    FAULT_SEEN_TWICE,      /* Each packet is captured before and after a router, which loses nothing. */
    FAULT_GAP,             /* The files of a ring lack the link's spare period. */
    FAULT_FILE_ENDS_EARLY, /* The file of one direction or of one LAN ends early. */
    FAULT_SNAP,
    FAULT_DROPS,
    FAULT_DAMAGE,
    FAULT_STEP_BACK,
    FAULT_NO_UPLINK, /* The requests to one sensor are not captured. */
    FAULT_NO_TIMES,
    FAULT_KINDS
} capture_fault_t;

collector_t *collect_link(const drawn_link_t *link, capture_fault_t fault, GRand *random);

#endif
