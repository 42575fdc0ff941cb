/* On which day each of several recordings begins. Most have only times of day.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DAYS_H
#define ASTERIX007_DAYS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    DAY_UNKNOWN,
    DAY_COUNTED, /* the recorder numbers its days */
    DAY_KNOWN,   /* from the file or from the user */
    DAY_TIMELESS,
} day_source_t;

/* Unless its day is known, a file was read as if it began on the same day as all the others. */
typedef struct {
    const char *name;
    day_source_t source;
    uint8_t day_number;
    int64_t first_ns, last_ns;
    /* The answer. */
    int64_t shift_ns;
    bool is_guessed;
} dating_t;

/* Sorts the files by their day, and within it by name. If the user has named the first day, the earliest file
 * without a date stays on it; otherwise such files are placed beside those with one. */
void place_on_days(GPtrArray *datings, bool is_first_day_named);

#endif
