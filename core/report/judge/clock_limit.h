/* Measures --max-clock-offset: how far each sensor's clock was from the capture's, at its worst.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_LIMIT_H
#define ASTERIX007_CLOCK_LIMIT_H

#include "core/report/judge/measurement.h"

void measure_clocks(const measuring_t *measuring);

#endif
