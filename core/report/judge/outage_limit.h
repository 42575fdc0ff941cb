/* Measures --max-outage. The upper bounds are the longest pauses, so the limit passes only if records show
 * that the link was alive. The lower bounds are the periods in which an outage is certain.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTAGE_LIMIT_H
#define ASTERIX007_OUTAGE_LIMIT_H

#include "core/report/judge/measurement.h"

void measure_outages(const measuring_t *measuring);

#endif
