/* From a recording's times of day to absolute times.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_H
#define ASTERIX007_CLOCK_H

#include "core/recording/unit.h"

#define STATION_SLOTS 64

typedef struct {
    uint32_t id;
    bool agrees;      /* with the feed, when it was last heard */
    bool is_outvoted; /* so its times count only with the correction */
    int64_t correction_ns;
} station_clock_t;

typedef struct {
    int64_t first_midnight_ns;
    int64_t start_ns; /* of a format that counts from its start */
    bool is_running, has_looked_ahead;
    int64_t now_ns;
    uint8_t first_day; /* as the recorder numbers it */
    int64_t first_day_ns;
    unsigned dissent; /* units in a row that are far from now_ns and near each other */
    int64_t dissent_ns;
    uint64_t corrected; /* units that did not get their own time */
    station_clock_t stations[STATION_SLOTS];
} recording_clock_t;

/* `ahead` is what follows the unit in the file, as far as it has been read. Sets `is_recorders` if the time
 * does not come from the records. */
int64_t time_unit(recording_clock_t *clock, format_t format, const unit_t *unit, span_t ahead,
                  bool *is_recorders);

/* For the next file of the same feed: it goes on from the day that was reached. */
void continue_clock(recording_clock_t *clock);

#endif
