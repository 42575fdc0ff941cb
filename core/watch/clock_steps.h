/* Detects a step in a sensor's clock, which shows as a jump of I007/140 against the capture's time.
 *
 * Each record gives a sample of the offset between the two clocks. An offset that several packets agree on
 * for some time is called a level. A single wrong time, a backlog of packets or a stopped clock gives no
 * level. A step is reported when a new level is far from the old one, unless another route for the packets
 * can explain the change.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_STEPS_H
#define ASTERIX007_CLOCK_STEPS_H

#include "core/watch/incident.h"

typedef struct {
    int64_t time_ns;   /* The wire time of the record; see core/dialogue/state.h. */
    int64_t offset_ns; /* I007/140 minus the time of day of `time_ns`. */
} clock_sample_t;

/* Takes a sample from a record. Returns false if the record or its packet has no time. */
bool sample_clock(const arrival_t *arrival, const recognition_t *recognition, clock_sample_t *sample);

typedef struct clock_steps clock_steps_t;

clock_steps_t *clock_steps_new(const watch_log_t *log, int64_t copy_window_ns);
void clock_steps_free(clock_steps_t *steps);

/* Call this for each of the sensor's records, except copies. `round_trip_ns` is the time that the sensor took
 * to acknowledge the record's request, or 0 if that is not known. */
void clock_steps_note(clock_steps_t *steps, uint16_t sensor, const arrival_t *arrival,
                      const recognition_t *recognition, int64_t round_trip_ns);

/* Forgets all levels. Call this when the capture's own clock was set back, so that no sensor is blamed for
 * that step. */
void clock_steps_forget(clock_steps_t *steps);

#endif
