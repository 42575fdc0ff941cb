/* The tap that the statistics listen to, and their registration.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_H
#define ASTERIX007_TAP_H

#include "plugin/track/tracker.h"

#define TAP_NAME PROTOCOL_NAME

/* A listener gets a wmem_array_t of these for a packet: Wireshark's queue has no room for one entry a record.
 * Copies are left out. */
typedef struct {
    span_t span;
    tracked_t tracked;
} tapped_record_t;

void register_statistics(void);

void start_tapping(dissection_t *dissection);
void tap_record(dissection_t *dissection, span_t span, const tracked_t *tracked);
void queue_tapped_records(dissection_t *dissection);

typedef void (*record_listener_t)(void *state, packet_info *pinfo, const record_t *record,
                                  const tracked_t *tracked);

/* For a tap's packet callback: calls `listener` for each record in `tap_data`. */
tap_packet_status for_each_tapped(const void *tap_data, record_listener_t listener, void *state,
                                  packet_info *pinfo);

void register_response_times(void);
void register_sensor_tree(void);
void register_flow_graph(void);

#endif
