/* Finds the time in a line of a log when the user has given no format.
 *
 * It looks for h:mm:ss, then for a fraction and a zone after that, and for a date before it. A line without
 * h:mm:ss may have a count since 1970. A time must be read correctly or be reported, so the text around it is
 * searched for anything that could change its meaning.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINE_TIME_H
#define ASTERIX007_LINE_TIME_H

#include "core/recording/time_format.h"

/* Finds the time, by dates->format if that is set. Three or six digits after a comma are always a fraction.
 * Other numbers of digits are a fraction only if `is_comma_decimal`, because in a CSV file the hex comes
 * after the comma. */
line_time_t find_line_time(date_context_t *dates, const char *text, bool is_comma_decimal);

/* Checks what is left of a line without its message and its time. Returns a problem if that seems to hold a
 * date or time that was not read, and otherwise NULL. `found` is the kind of time that was read. */
const char *unread_time_in(const date_context_t *dates, const char *text, time_kind_t found);

/* Returns whether the rest of a line without a time has a number that may be a relative time, such as
 * 0.020000 or t=1500. Such a number cannot be used, because its unit and its start are not known. */
bool find_relative_time(date_context_t *dates, const char *text);

#endif
