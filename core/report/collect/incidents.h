/* Lists the incidents of a report: those of the watch that are selected and that capture loss does not
 * explain, and the capture's own losses.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENTS_H
#define ASTERIX007_INCIDENTS_H

#include "core/report/collect/collector.h"

/* Returns an array of incident_t in the order of time, which frees their texts. The collector must be closed.
 */
GArray *list_incidents(const collector_t *collector);

#endif
