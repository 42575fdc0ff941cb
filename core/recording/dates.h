/* Dates, and the kinds of time that a recording may give.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DATES_H
#define ASTERIX007_DATES_H

#include "core/wire/nanoseconds.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    TIME_NONE, /* only the records can tell */
    TIME_OF_DAY,
    TIME_SINCE_START,
    TIME_ABSOLUTE,
} time_kind_t;

#define NO_DAY (-1)

/* Of two readings of a date, the one that is meant if the first day begins at `midnight_ns`. */
int64_t nearer_of(int64_t one_ns, int64_t other_ns, int64_t midnight_ns);

/* From one day octet to another, the shorter way round. */
static inline int days_between(uint8_t from, uint8_t to)
{
    return (to - from + 256 + 128) % 256 - 128;
}

bool midnight_of(unsigned year, unsigned month, unsigned day, int64_t *midnight_ns);

/* Exactly YYYY-MM-DD, from 1970 to 2499, as days since 1970. */
bool parse_date(const char *text, int64_t *day);

#endif
