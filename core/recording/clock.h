/* From a recording's times of day to absolute times.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_H
#define ASTERIX007_CLOCK_H

#include "core/recording/formats.h"
#include "core/recording/packet.h"

#define STATION_SLOTS 64

typedef struct {
    uint32_t id;
    bool agrees;    /* with the feed, when it was last heard */
    bool is_offset; /* so its times count only with the correction */
    int64_t correction_ns;
} station_clock_t;

typedef struct {
    int64_t first_midnight_ns;
    int64_t earliest_ns;    /* A first time before this belongs to the next day. */
    int64_t start_ns;       /* of a format that counts from its start */
    int64_t start_shift_ns; /* how far that is from what its header says */
    bool is_running, has_looked_ahead, has_dates;
    int64_t now_ns;
    uint8_t first_day; /* as the recorder numbers it */
    int64_t first_day_ns;
    unsigned outliers; /* units in a row that are far from now_ns and near each other */
    int64_t outlier_ns;
    uint64_t corrected;  /* units that did not get their own time */
    uint64_t steps_back; /* that the feed followed */
    station_clock_t stations[STATION_SLOTS];
} recording_clock_t;

/* The units after the one that is being timed, as far as they have been read. */
typedef struct {
    bool (*next)(void *cursor, unit_t *unit);
    void *cursor;
} unit_iterator_t;

/* Sets the packet's time, and whether it is the recorder's. */
void time_packet(recording_clock_t *clock, const unit_t *unit, unit_iterator_t upcoming,
                 recorded_packet_t *packet);

/* A heading in a log gives the units after it their day, but not their time. */
void set_day_by_heading(recording_clock_t *clock, int64_t heading_ns);

/* Units count from a new start: the one of these that is nearest. */
void restart_clock(recording_clock_t *clock, const int64_t *starts_ns, size_t count);

typedef struct {
    bool is_set, has_own_time;
    uint32_t station;
    int64_t wrapper_ns, own_ns;
} time_pair_t;

/* Checks whether a wrapper's times of day run like a clock. It begins as zeros. */
typedef struct {
    time_pair_t pairs[STATION_SLOTS]; /* Each station's times at the start of its present step. */
    int64_t last_ns;                  /* The wrapper's time of the unit before. */
    unsigned stations, plausible_steps, implausible_steps;
} time_check_t;

void check_wrapper_time(time_check_t *check, const unit_t *unit);

/* It is also true while too few steps have been seen to tell. */
bool are_times_plausible(const time_check_t *check);

#endif
