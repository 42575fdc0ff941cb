/* Dates and times as people and programs write them. Each take_ function steps past what it reads, and leaves
 * the text where it was if it fails. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TIMES_H
#define ASTERIX007_TIMES_H

#include "core/wire/nanoseconds.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    TIME_NONE, /* only the records can tell */
    TIME_OF_DAY,
    TIME_SINCE_START,
    TIME_ABSOLUTE,
} time_kind_t;

bool midnight_of(unsigned year, unsigned month, unsigned day, int64_t *midnight_ns);

/* Exactly YYYY-MM-DD, from 1970 to 2499, as days since 1970. */
bool parse_date(const char *text, int64_t *day);

/* Decimal numbers of up to four digits, with the separator between them. */
bool take_numbers(const char **text, char separator, unsigned *numbers, size_t count);

/* hh:mm:ss, with or without a fraction, a date YYYY-MM-DD before it and a zone after it; or seconds since
 * 1970 with a fraction. */
time_kind_t take_time(const char **text, int64_t *time_ns);

#endif
