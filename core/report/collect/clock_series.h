/* Compares one sensor's clock with the capture's. Each record with I007/140 adds a sample to the sensor's
 * series, and all that the report says about the clock comes from that series.
 *
 * A long series is thinned, so that memory stays bounded. The largest errors are noted before that, because a
 * limit must also hold for the samples that are dropped.
 *
 * A record reaches the capture after it was stamped, so the network's delay makes a clock look behind. A time
 * that is ahead therefore proves that the clock is ahead. To prove that it is behind, the least delayed time
 * in each of three successive seconds with traffic must be behind by more than the delay can be. The delay is
 * at most the round trip from a request to its Acknowledge.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_SERIES_H
#define ASTERIX007_CLOCK_SERIES_H

#include "core/report/collect/samples.h"
#include "core/watch/clock_steps.h"

#define SECONDS_TO_PROVE 3

/* The clock was off by at least `proved_ns`, and by at most `possible_ns`. */
typedef struct {
    int64_t proved_ns, possible_ns;
} clock_error_t;

/* Tracks how far the I007/140 of one kind of record lies behind the capture's time. */
typedef struct {
    /* The least delayed sample of each of the latest seconds. The newest is last. */
    clock_sample_t freshest[SECONDS_TO_PROVE];
    uint64_t seconds;     /* The number of seconds that had a sample. */
    int64_t first_ns;     /* The time of the first sample. */
    bool is_lag_known;    /* Copies have shown how far this LAN is behind the others. */
    clock_error_t behind; /* The bounds of the largest lateness so far. */
    /* The proved lateness before the LAN's lag was known. Until then, a slow LAN looks like a slow clock. */
    int64_t behind_at_first_ns;
} lateness_t;

/* Tracks the largest errors of one sensor's clock, and starts as all zeros. Here, a reply is any record of
 * the sensor except a Target Report. */
typedef struct {
    lateness_t all_replies, reports;
    /* Each type of reply is also tracked by itself, because the sensor may stamp it with another clock. */
    lateness_t replies[STEP_COUNT];
    lateness_t replies_beyond_delay;    /* The lateness that the round trip cannot explain. */
    lateness_t reports_beyond_requests; /* How much older reports are than the requests that they answer. */
    int64_t highest_offset_ns;          /* The most that I007/140 was ahead of the capture's time. */
    bool has_round_trip;                /* A request was captured together with its Acknowledge. */
    int64_t latest_round_trip_ns, fastest_round_trip_ns;
    uint32_t epoch;        /* How often the capture's clock had been set back at the latest sample. */
    bool has_earlier;      /* The member `earlier` is valid. */
    clock_error_t earlier; /* The clock's error before the capture's clock was last set back. */
} clock_extremes_t;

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
    bool is_from_reports; /* Only Target Reports have a time, so the offset includes their age. */
    int64_t offset_ns; /* The median of I007/140 minus the capture's time. With `is_from_reports`, it is the
                          95th percentile. */
    int64_t lowest_ns, highest_ns; /* The 5th and the 95th percentile of the offset. With `is_from_reports`,
                                      both equal `offset_ns`. */
    bool jumps;                    /* The offsets lie on no straight line. */
    bool has_drift;                /* The series is long and steady enough to measure the drift. */
    double drift;                  /* The seconds that the clock gains in a second. */
    bool drifts;                   /* The drift is large enough to be listed as a problem. */
    spread_t
        report_age; /* The time from a Target Report's I007/140 to its capture, corrected by the offset. */
    clock_error_t error; /* The bounds of the clock's largest error, which --max-clock-offset judges. */
} clock_stats_t;

clock_stats_t measure_clock(const clock_series_t *series, bool is_redundant_network);

#endif
