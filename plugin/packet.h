/* What all calls of the dissector for one packet share. TCP makes several.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PACKET_H
#define ASTERIX007_PACKET_H

#include "plugin/origin.h"

/* What a packet shows of octets of a TCP stream that were sent and not captured. A hole is opened once. The
 * capture lacks what is left of `opened` after all `filled` of the same id. */
typedef struct tcp_hole {
    const struct tcp_hole *next;
    uint64_t id;
    uint32_t opened, filled; /* octets; one of them is 0 */
    int64_t since_ns;        /* with `opened`: when the stream's last data before the hole was captured */
    bool is_from_sensor;     /* The stream has carried replies and no request. */
} tcp_hole_t;

typedef struct {
    packet_info *pinfo;
    int64_t time_ns;
    uint64_t flow;
    bool lacks_capture_time;
    bool is_first_pass;  /* for taps: by the time they run, the frame counts as visited */
    bool has_block;      /* of any category, and not quoted by an ICMP error */
    size_t events_shown; /* the tracker's, as is the next */
    uint32_t next_serial;
    uint32_t tls_records; /* How many TLS has handed over so far. */
    unsigned outcomes;    /* One bit for each outcome_t that a record has shown so far. */
    wmem_array_t *tapped; /* the tap's */
    const tcp_hole_t *holes;
} packet_t;

/* NULL if the dissector has not been called for it. */
packet_t *known_packet(packet_info *pinfo);
packet_t *packet_of(packet_info *pinfo);

#endif
