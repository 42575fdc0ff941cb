/* How a sensor's clock stands to the capture's.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_FIT_H
#define ASTERIX007_CLOCK_FIT_H

#include "core/report/collect/collector.h"

typedef struct {
    bool is_stopped; /* it sends one time again and again; then nothing else is known */
    bool has_offset;
    bool is_from_reports;          /* so the offset is too low by the age of the freshest */
    int64_t offset_ns;             /* the median */
    int64_t lowest_ns, highest_ns; /* without the outer twentieths */
    bool jumps;                    /* the offsets lie on no line */
    bool has_drift;
    double drift; /* seconds a second */
    bool drifts;  /* by enough to matter */
    spread_t report_age;
} clock_fit_t;

clock_fit_t fit_clock(const sensor_counts_t *sensor);

#endif
