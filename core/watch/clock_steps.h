/* Notices a sensor's I007/140 jumping against the capture's time.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_STEPS_H
#define ASTERIX007_CLOCK_STEPS_H

#include "core/watch/incident.h"

typedef struct {
    int64_t time_ns;   /* in wire time */
    int64_t offset_ns; /* I007/140 less the capture's time of day */
} clock_sample_t;

/* False if the record or its packet has no time. */
bool sample_clock(const arrival_t *arrival, const recognition_t *recognition, clock_sample_t *sample);

typedef struct clock_steps clock_steps_t;

clock_steps_t *clock_steps_new(const watch_log_t *log, int64_t copy_window_ns);
void clock_steps_free(clock_steps_t *steps);

/* Call it for the sensor's records, except copies. `round_trip_ns` is the time to acknowledge the record's
 * request, or 0. */
void clock_steps_note(clock_steps_t *steps, uint16_t sensor, const arrival_t *arrival,
                      const recognition_t *recognition, int64_t round_trip_ns);

/* The capture's own clock was set back, which is no sensor's step. */
void clock_steps_forget(clock_steps_t *steps);

#endif
