/* The state that all calls of the dissector share while one packet is dissected. Over TCP and TLS, a packet
 * may cause several calls. The state is made again in each pass, and the taps receive it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PACKET_H
#define ASTERIX007_PACKET_H

#include "plugin/origin.h"

/* A change to a hole in a TCP stream. A hole is a range of octets that were sent and not captured. One packet
 * opens it, and later packets may fill parts of it. The capture lacks the `opened` octets, less the sum of
 * `filled` for the same id. */
typedef struct tcp_hole {
    const struct tcp_hole *next;
    uint64_t id;             /* The id is the same for all changes to one hole. */
    uint32_t opened, filled; /* These count octets. One of the two is always 0. */
    int64_t since_ns;    /* If the hole is opened, this is the time of the stream's last data before it. */
    bool is_from_sensor; /* The stream has carried replies and no request. */
} tcp_hole_t;

/* The state of the packet that is being dissected. */
typedef struct {
    packet_info *pinfo;
    int64_t time_ns;
    uint64_t flow;           /* The result of flow_of(). */
    bool lacks_capture_time; /* A converter took the packet's time from the records in it. */
    /* The taps need this flag, because Wireshark marks the frame as visited before they run. */
    bool is_first_pass;
    bool has_block; /* The packet has a block of any category that is not just quoted in an ICMP error. */
    size_t events_shown; /* track_events() has returned this many events so far. */
    /* In a later pass, this is the serial number of the next record in the frame index. */
    uint32_t next_serial;
    uint32_t tls_records;    /* TLS has delivered this many records so far. */
    unsigned outcomes;       /* One bit for each outcome_t that a record has shown so far. */
    wmem_array_t *tapped;    /* The tapped_t entries for the taps, or NULL if there are none. */
    const tcp_hole_t *holes; /* The list of holes that this packet opens or fills. */
} packet_t;

/* Returns the state of the packet, or NULL if the dissector has not been called for the packet. */
packet_t *known_packet(packet_info *pinfo);
/* Returns the state of the packet, and creates it at the first call. */
packet_t *packet_of(packet_info *pinfo);

#endif
