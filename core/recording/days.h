/* Finds the day on which each of several recordings begins, when most of them have only times of day.
 *
 * The files are put in the natural order of their names. Starting from a file whose day is known, or else
 * from the first, each file is placed next to its neighbour: by the recorder's day counter, by continuing
 * where the neighbour ends, or by a guess.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DAYS_H
#define ASTERIX007_DAYS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    /* The file has only times of day. */
    DAY_UNKNOWN,
    /* The file has times of day and the recorder's day counter. */
    DAY_COUNTED,
    /* The file or the user gives the date. */
    DAY_KNOWN,
    /* The file has no times at all. */
    DAY_TIMELESS,
} day_source_t;

/* The input and the result of place_on_days() for one file. */
typedef struct {
    const char *name;
    day_source_t source;
    /* The recorder's day counter at the start of the file. */
    uint8_t day_number;
    /* The earliest and the latest time. All files without a known day were read as if they began on the same
     * day. */
    int64_t first_ns, last_ns;
    /* place_on_days() sets this to what must be added to the file's times. */
    int64_t shift_ns;
    /* place_on_days() sets this if the day is a guess. */
    bool is_guessed;
} dating_t;

/* Places the files, which are given as pointers to dating_t, and sorts them by day and then by name. If the
 * user has named the first day, the earliest file without a date stays on that day. Otherwise such files are
 * placed next to the files that have a date. */
void place_on_days(GPtrArray *datings, bool is_first_day_named);

#endif
