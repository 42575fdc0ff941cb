/* The time in a line of a log. It is read rightly, or said not to be understood.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINE_TIME_H
#define ASTERIX007_LINE_TIME_H

#include "core/text/times.h"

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
} calendar_t;

typedef struct {
    time_kind_t kind;
    int64_t ns;
    size_t start, end;   /* in the line; equal if there is no time */
    const char *trouble; /* why one that is there was not read */
} line_time_t;

/* After a comma, three or six digits are a fraction. Other counts are only if `is_comma_decimal`, as in a CSV
 * file the hex comes there. */
line_time_t find_line_time(calendar_t *calendar, const char *text, bool is_comma_decimal);

/* Of what is left of a line without its message and its time: NULL, or why it may hold more of a time. */
const char *unread_time_in(const calendar_t *calendar, const char *text, time_kind_t found);

/* Whether the rest of a line without a time has a number that may count from an unknown start, such as
 * 0.020000 or t=1500. Nothing says what its unit is, or whether it counts from the first line or the line
 * before. */
bool find_relative_time(calendar_t *calendar, const char *text);

/* NULL, or what is wrong with it. */
const char *fault_in_time_format(const char *format);

#endif
