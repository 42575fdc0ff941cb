/* The tap that the statistics listen to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_H
#define ASTERIX007_TAP_H

#include "plugin/tracker.h"

#define TAP_NAME PROTOCOL_NAME

/* A listener gets a wmem_array_t of these for a packet: Wireshark's queue has no room for one entry a record.
 * Copies are left out. */
typedef struct {
    span_t span;
    tracked_t tracked;
} tapped_record_t;

void register_record_tap(void);

/* NULL if nobody listens; the other two then do nothing. */
wmem_array_t *start_tapping(const packet_info *pinfo);
void tap_record(wmem_array_t *tapped, span_t span, const tracked_t *tracked);
void queue_tapped_records(wmem_array_t *tapped, packet_info *pinfo);

typedef void (*record_listener_t)(void *state, packet_info *pinfo, const record_t *record,
                                  const tracked_t *tracked);

/* For a tap's packet callback: calls `listener` for each record in `tap_data`. */
tap_packet_status for_each_tapped(const void *tap_data, record_listener_t listener, void *state,
                                  packet_info *pinfo);

#endif
