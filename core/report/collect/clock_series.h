/* One sensor's clock against the capture's. Each record with I007/140 adds a sample to the sensor's series,
 * and all that the report says about the clock comes from that series.
 *
 * A long series is thinned, so that memory stays bounded. The extremes are noted before that, because a limit
 * must hold for the samples that are thinned away too.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_SERIES_H
#define ASTERIX007_CLOCK_SERIES_H

#include "core/report/collect/clock_error.h"
#include "core/report/collect/samples.h"

/* The samples of one sensor's clock. A new series is all zeros. */
typedef struct {
    /* Both series hold clock_sample_t. Target Reports are kept apart, because their time is that of the
     * detection. */
    sample_series_t replies, reports;
    clock_extremes_t extremes;
} clock_series_t;

/* Call it for each selected record of the sensor. `response` and `request` are those of the record's
 * dialogue, or NULL. `epoch` counts how often the capture's clock has been set back. */
void add_to_clock_series(clock_series_t *series, uint32_t epoch, const arrival_t *arrival,
                         const recognition_t *recognition, const response_t *response,
                         const request_t *request);
void clear_clock_series(clock_series_t *series);

typedef struct {
    bool is_stopped; /* The sensor sends one time again and again, so there is no offset or drift. */
    bool has_offset;
    bool is_from_reports;          /* Only Target Reports have a time, so the offset includes their age. */
    int64_t offset_ns;             /* The median of I007/140 minus the capture's time. */
    int64_t lowest_ns, highest_ns; /* The 5th and the 95th percentile of the offset. */
    bool jumps;                    /* The offsets lie on no straight line. */
    bool has_drift;                /* The series is long and steady enough to measure the drift. */
    double drift;                  /* The seconds that the clock gains in a second. */
    bool drifts;                   /* The drift is large enough to be listed as a problem. */
    spread_t
        report_age; /* The time from a Target Report's I007/140 to its capture, corrected by the offset. */
    clock_error_t error;
} clock_stats_t;

clock_stats_t measure_clock(const clock_series_t *series, bool is_redundant_network);

#endif
