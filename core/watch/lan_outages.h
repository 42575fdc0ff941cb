/* Notices a LAN of a redundant network that misses what another LAN delivers.
 *
 * Each sender is followed on each LAN, because a cut may leave some senders connected: a client's requests
 * can still be seen on a LAN whose sensors are cut off. The LAN as a whole is followed too, so that the
 * misses of many slow senders add up. When either has more misses in a row than chance can explain, an
 * incident begins. Every sender that has delivered nothing since then is part of it, so that one cut is one
 * incident.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LAN_OUTAGES_H
#define ASTERIX007_LAN_OUTAGES_H

#include "core/watch/incident.h"

typedef struct lan_outages lan_outages_t;

lan_outages_t *lan_outages_new(const watch_log_t *log);
void lan_outages_free(lan_outages_t *outages);

/* Call this for each record that a redundant path brings for the first time. */
void lan_outages_note(lan_outages_t *outages, const path_t *path, const arrival_t *arrival,
                      const recognition_t *recognition);

void lan_outages_see_time(lan_outages_t *outages, int64_t now_ns);

/* Call this at the end of the capture. It passes on the pauses that still last, as far as the capture's last
 * record. */
void lan_outages_end(lan_outages_t *outages, int64_t now_ns);

#endif
