/* Lists the incidents of a report. It takes the incidents that the watch found, keeps those that are selected
 * and that capture loss does not explain, and adds incidents for the capture loss itself.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENTS_H
#define ASTERIX007_INCIDENTS_H

#include "core/report/collect/collector.h"

/* Returns an array of incident_t in the order of time. Freeing the array frees their texts. Call
 * close_collector() first. */
GArray *list_incidents(const collector_t *collector);

#endif
