/* Measures --max-outage.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTAGE_LIMIT_H
#define ASTERIX007_OUTAGE_LIMIT_H

#include "core/report/judge/measurement.h"

void measure_outages(const measuring_t *measuring);

#endif
