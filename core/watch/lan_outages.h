/* Notices a LAN that delivers nothing of what another does.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LAN_OUTAGES_H
#define ASTERIX007_LAN_OUTAGES_H

#include "core/watch/incident.h"

typedef struct lan_outages lan_outages_t;

lan_outages_t *lan_outages_new(const state_t *dialogues, const watch_log_t *log);
void lan_outages_free(lan_outages_t *outages);

/* For each record that a path with twins brings for the first time. */
void lan_outages_note(lan_outages_t *outages, const path_t *path, const arrival_t *arrival,
                      const recognition_t *recognition);

/* When lan_outages_see_time() may next have something to do. */
int64_t lan_outages_due(const lan_outages_t *outages);
void lan_outages_see_time(lan_outages_t *outages, int64_t now_ns);

#endif
