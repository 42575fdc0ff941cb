/* Gives each packet of a recording an absolute time.
 *
 * Most recordings have only times of day, from the recorder or from the stations' records. The clock keeps
 * the recording's current time and adds the date. A time within five seconds of the current time is accepted.
 * A larger jump is accepted only if the following units confirm it, so one bad record or one station with a
 * wrong clock cannot make a day pass. Otherwise the packet gets the current time.
 *
 * The end of this file has a separate check, which detection uses: whether a wrapper's times run like a
 * clock.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CLOCK_H
#define ASTERIX007_CLOCK_H

#include "core/recording/formats.h"
#include "core/recording/packet.h"

/* The size of the hash tables of stations. */
#define STATION_SLOTS 64

typedef struct {
    /* The SAC/SIC plus 1. Records without one have 0, and the recorder has a value of its own. */
    uint32_t id;
    /* A time from this station has agreed with the recording's time. */
    bool agrees;
    /* The station's clock is wrong, so its times are used only with the correction. */
    bool is_offset;
    /* What must be added to the station's times. */
    int64_t correction_ns;
} station_clock_t;

/* The caller zeroes this structure, and may set first_midnight_ns, start_ns, start_shift_ns and has_dates.
 * Absolute times count from 1970, in UTC. */
typedef struct {
    /* The start of the day on which the recording begins. */
    int64_t first_midnight_ns;
    /* If the first time is before this, it belongs to the next day. */
    int64_t earliest_ns;
    /* The absolute time from which times of the kind TIME_SINCE_START count. */
    int64_t start_ns;
    /* start_ns minus the start that the file header states. It is not 0 if the date was overridden. */
    int64_t start_shift_ns;
    /* A first time has been found, so now_ns is valid. */
    bool is_running;
    /* The following units have been searched for a first time. */
    bool has_looked_ahead;
    /* The recording itself states a date. */
    bool has_dates;
    /* The recording's current time. */
    int64_t now_ns;
    /* The recorder's day counter at the start. */
    uint8_t first_day;
    /* The start of the day that has this counter value. */
    int64_t first_day_ns;
    /* The number of times in a row that were far from now_ns but near each other. */
    unsigned outliers;
    /* The time of day of the latest of those outliers. */
    int64_t outlier_ns;
    /* The number of packets whose own time was replaced or corrected. */
    uint64_t corrected;
    /* How often the recording's time has jumped backwards. */
    uint64_t steps_back;
    station_clock_t stations[STATION_SLOTS];
} recording_clock_t;

/* Iterates over the units after the current one. next() returns false when no more have been read. */
typedef struct {
    bool (*next)(void *cursor, unit_t *unit);
    void *cursor;
} unit_iterator_t;

/* Sets packet->time_ns and packet->has_recorder_time. Call it for each unit, in the file's order. */
void time_packet(recording_clock_t *clock, const unit_t *unit, unit_iterator_t upcoming,
                 recorded_packet_t *packet);

/* Takes the date, but not the time of day, of the following units from a heading in a log. */
void set_day_by_heading(recording_clock_t *clock, int64_t heading_ns);

/* Sets the start from which the following units count. Of two possible starts, the one nearer to the current
 * time is chosen. */
void restart_clock(recording_clock_t *clock, const int64_t *starts_ns, size_t count);

/* The wrapper's time and the records' own time of one unit. */
typedef struct {
    /* This slot is in use. */
    bool is_set;
    /* A record in the unit has a time of day, so own_ns is valid. */
    bool has_own_time;
    uint32_t station;
    int64_t wrapper_ns, own_ns;
} time_pair_t;

/* Compares a wrapper's times with the stations' times, in steps of at least ten seconds. The caller zeroes
 * this structure. */
typedef struct {
    /* Each station's times at the start of its current step. */
    time_pair_t pairs[STATION_SLOTS];
    /* The wrapper's time of the previous unit. */
    int64_t last_ns;
    /* The number of slots of `pairs` that are in use. Two implausible steps are tolerated for each such
     * station, and two for each plausible step. */
    unsigned stations;
    unsigned plausible_steps, implausible_steps;
} time_check_t;

void check_wrapper_time(time_check_t *check, const unit_t *unit);

/* Returns whether the wrapper's times run like a clock. It is also true while there are too few steps to
 * tell. */
bool are_times_plausible(const time_check_t *check);

#endif
