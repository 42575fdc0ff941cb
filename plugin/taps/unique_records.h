/* Gives a tap listener each record only once, although a redundant network delivers copies.
 *
 * The listener's filter may pass a copy and not the original. So this module remembers for each listener
 * which records it has seen, and gives it the first copy that passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNIQUE_RECORDS_H
#define ASTERIX007_UNIQUE_RECORDS_H

#include "core/watch/frame_index.h"
#include "plugin/dissection.h"

typedef void (*record_listener_t)(void *listener, packet_info *pinfo, const record_t *record,
                                  const record_entry_t *entry);

/* Calls `callback` for each record of the packet that `listener` has not seen yet. Call this from a tap's
 * packet callback, and return its result. */
tap_packet_status for_each_record_once(const void *tap_data, record_listener_t callback, void *listener,
                                       packet_info *pinfo);

/* Sets `time_ns` to the time at which the listener saw the request or its copy. Returns false if the listener
 * saw neither. */
bool time_seen_by(void *listener, const request_t *request, int64_t *time_ns);

#endif
