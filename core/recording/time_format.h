/* Reads a time by a format.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TIME_FORMAT_H
#define ASTERIX007_TIME_FORMAT_H

#include "core/recording/dates.h"

#define TAKES_FORMAT "; --time-format says how it is written"

typedef enum {
    ORDER_UNKNOWN,
    ORDER_DAY_FIRST,
    ORDER_MONTH_FIRST,
} date_order_t;

/* What one line leaves to the next. Set the first three. */
typedef struct {
    const char *format; /* the user's, or NULL */
    bool has_date;      /* the user has given the first day */
    int64_t near_ns;    /* that day, and later the last time that was read */
    date_order_t order;
    bool has_read_date, has_guessed_year;
    bool counts_from_start; /* A line has begun with a long count that is too small for a time since 1970. */
} date_context_t;

typedef struct {
    time_kind_t kind;
    int64_t ns;
    size_t start, end;   /* in the line; equal if there is no time */
    const char *problem; /* why one that is there was not read */
} line_time_t;

typedef struct {
    unsigned year, month, day, day_of_year, hour, minute, second;
    bool has_year, has_zone, has_seconds_count;
    char half_day; /* 'a', 'p' or 0 */
    int64_t fraction_ns, zone_ns, seconds_count;
} time_fields_t;

bool take_fraction_digits(const char **text, int64_t *ns);
bool take_half_day(const char **text, char *half_day);
bool take_zone(const char **text, int64_t *zone_ns);
bool take_formatted(const char **text, const char *format, time_fields_t *fields);
void compute_time(date_context_t *dates, const time_fields_t *fields, line_time_t *time);
line_time_t find_by_format(date_context_t *dates, const char *text);

/* NULL, or what is wrong with it. */
const char *fault_in_time_format(const char *format);

#endif
