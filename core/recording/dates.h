/* Calendar dates, and the kinds of time that a recording can have. All dates are in UTC.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DATES_H
#define ASTERIX007_DATES_H

#include "core/wire/nanoseconds.h"

#include <stdbool.h>
#include <stddef.h>

/* What a time counts from. */
typedef enum {
    /* The wrapper or the line of text has no time. Only the records may have one. */
    TIME_NONE,
    /* The time counts from midnight. */
    TIME_OF_DAY,
    /* The time counts from the start of the recording. */
    TIME_SINCE_START,
    /* The time counts from 1970. */
    TIME_ABSOLUTE,
} time_kind_t;

/* This stands for a number of days since 1970 that was not given. */
#define NO_DAY (-1)

/* Chooses between two readings of a date such as 03/04, for a recording whose first day begins at
 * `midnight_ns`. If only one reading is more than a day before that time, the other is returned. Otherwise
 * the reading nearer to that time is returned. */
int64_t nearer_of(int64_t one_ns, int64_t other_ns, int64_t midnight_ns);

/* Returns the days from one value of an 8-bit day counter to another, from -128 to 127. */
static inline int days_between(uint8_t from, uint8_t to)
{
    return (to - from + 256 + 128) % 256 - 128;
}

/* Gives the start of a day in nanoseconds since 1970. Returns false unless the date exists and is from 1970
 * to 2199. */
bool midnight_of(unsigned year, unsigned month, unsigned day, int64_t *midnight_ns);

/* Parses YYYY-MM-DD, from 1970 to 2499, into days since 1970. Returns false for any other text. */
bool parse_date(const char *text, int64_t *day);

#endif
