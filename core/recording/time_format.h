/* Reads a date and time from text by a format like that of strptime(). strptime() itself is not on every
 * system, and knows no fractions of a second. The formats come from --time-format, from the RFF file header,
 * and from the usual spellings that text/line_time.h tries.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TIME_FORMAT_H
#define ASTERIX007_TIME_FORMAT_H

#include "core/recording/dates.h"

/* The advice at the end of a message about a time that was not understood. */
#define TAKES_FORMAT "; describe it with --time-format"

/* How a text orders day and month in a date such as 03/04/2026. */
typedef enum {
    ORDER_UNKNOWN,
    ORDER_DAY_FIRST,
    ORDER_MONTH_FIRST,
} date_order_t;

/* What is known about the dates of one text. The caller sets the first three fields and zeroes the rest. */
typedef struct {
    /* The format of the times, or NULL if it must be guessed. */
    const char *format;
    /* The user has given the first day with --date. */
    bool has_date;
    /* The last absolute time that was read, or at first the user's day. It supplies a missing year. */
    int64_t near_ns;
    date_order_t order;
    /* An absolute time has been read. */
    bool has_read_date;
    /* A date had no year, and the user gave none. */
    bool has_guessed_year;
    /* A line had a long count that is too small for a time since 1970, so larger counts are relative too. */
    bool counts_from_start;
} date_context_t;

/* A time that was found in a line of text. */
typedef struct {
    /* It is TIME_NONE if no time was read. */
    time_kind_t kind;
    int64_t ns;
    /* The time's characters in the line. The two offsets are equal if there is no time. */
    size_t start, end;
    /* Why a time that is there could not be read, or NULL. The text continues "line 7 ...". */
    const char *problem;
} line_time_t;

/* The parts of a date and time as they were written. A missing part is 0. */
typedef struct {
    unsigned year, month, day, day_of_year, hour, minute, second;
    bool has_year, has_zone, has_seconds_count;
    /* It is 'a' for AM and 'p' for PM. */
    char half_day;
    int64_t fraction_ns;
    /* How far the written time is ahead of UTC. */
    int64_t zone_ns;
    /* The value of %s. */
    int64_t seconds_count;
} time_fields_t;

/* Each of the next three functions reads one part at *text and moves *text past it, or returns false. */
bool take_fraction_digits(const char **text, int64_t *ns);
bool take_half_day(const char **text, char *half_day);
bool take_zone(const char **text, int64_t *zone_ns);

/* Reads the text at *text by a format. A space in the format matches any number of spaces. *text moves even
 * if the result is false. */
bool take_formatted(const char **text, const char *format, time_fields_t *fields);

/* Sets the kind and value of `time` from the fields, or sets its problem if no such time exists. */
void compute_time(date_context_t *dates, const time_fields_t *fields, line_time_t *time);

/* Finds the first time in the text that matches dates->format. */
line_time_t find_by_format(date_context_t *dates, const char *text);

/* Returns what is wrong with a format that the user gave, or NULL. */
const char *fault_in_time_format(const char *format);

#endif
