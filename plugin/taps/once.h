/* Gives a listener each record once, whichever of its copies the listener's filter lets through.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ONCE_H
#define ASTERIX007_ONCE_H

#include "core/watch/frame_index.h"
#include "plugin/dissection.h"

typedef void (*record_listener_t)(void *listener, packet_info *pinfo, const record_t *record,
                                  const record_entry_t *entry);

/* For a tap's packet callback. */
tap_packet_status for_each_record_once(const void *tap_data, record_listener_t callback, void *listener,
                                       packet_info *pinfo);

/* When the listener saw a request. False if it did not. */
bool time_seen_by(void *listener, const request_t *request, int64_t *time_ns);

#endif
