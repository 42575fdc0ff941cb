/* From a recording's times of day to absolute times.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_H
#define ASTERIX007_CLOCK_H

#include "core/recording/unit.h"

typedef struct {
    int64_t first_midnight_s; /* since 1970 */
    int64_t day;              /* since then */
    int64_t time_of_day_ns;   /* the latest, or NO_TIME */
    bool is_running;
    uint8_t first_day; /* as the recorder numbers it */
} recording_clock_t;

typedef struct {
    int64_t seconds;
    int32_t nanoseconds;
} instant_t;

/* A unit without a time gets that of the one before it. */
instant_t time_unit(recording_clock_t *clock, const unit_t *unit);

/* Exactly YYYY-MM-DD, from 1970 to 2499: nanoseconds since 1970 must fit in 64 bits. */
bool parse_date(const char *text, int64_t *midnight_s);

#endif
