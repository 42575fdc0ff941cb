/* How far a sensor's clock was off at its worst, in any part of the capture.
 *
 * A record reaches the capture after it was stamped, so the network's delay makes a clock look behind. A time
 * that is ahead therefore proves the clock ahead. To prove it behind, the freshest time in each of three
 * successive seconds with traffic must be behind by more than the delay can be. The delay is at most the
 * round trip from a request to its Acknowledge.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_ERROR_H
#define ASTERIX007_CLOCK_ERROR_H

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

/* `epoch` changes when the capture's clock is set back. `run` and `request` are the record's dialogue, or
 * NULL. */
void note_clock_extremes(clock_extremes_t *clock, uint32_t epoch, clock_sample_t sample,
                         const recognition_t *recognition, step_t step, const response_t *response,
                         const request_t *request);

clock_error_t clock_error_of(const clock_extremes_t *clock, bool is_redundant_network);

#endif
