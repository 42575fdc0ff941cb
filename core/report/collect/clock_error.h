/* How far a sensor's clock was off at its worst, in whatever part of the capture.
 *
 * A time can only arrive late. So one that is ahead proves the clock ahead; but to prove it behind, the
 * freshest time in each of three successive seconds with traffic must be. SPDX-License-Identifier:
 * GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_ERROR_H
#define ASTERIX007_CLOCK_ERROR_H

#include "core/watch/clock_steps.h"

#define SECONDS_TO_PROVE 3

typedef struct {
    int64_t proved_ns, possible_ns;
} clock_error_t;

typedef struct {
    clock_sample_t freshest[SECONDS_TO_PROVE]; /* the newest last */
    uint64_t seconds;
    int64_t first_ns;
    bool is_lag_known;
    clock_error_t behind;
    int64_t behind_at_first_ns; /* before any lag is known, when a slow LAN looks the same */
} lateness_t;

/* It begins as zeros. */
typedef struct {
    lateness_t all_replies, reports;    /* the former are no reports */
    lateness_t replies[STEP_COUNT];     /* each kind of them, which may have a clock of its own */
    lateness_t reports_beyond_requests; /* older than the requests that they answer */
    int64_t ahead_ns;
    uint32_t epoch;
    bool has_earlier;
    clock_error_t earlier; /* before the capture's clock was last set back */
} clock_extremes_t;

/* `epoch` changes when the capture's clock is set back. `asked_ns` is for a report: when its request was
 * sent. */
void note_clock_extremes(clock_extremes_t *clock, uint32_t epoch, clock_sample_t sample,
                         const recognition_t *recognition, step_t step, int64_t asked_ns);

clock_error_t clock_error_of(const clock_extremes_t *clock, bool is_redundant_network);

#endif
