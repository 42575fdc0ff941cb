/* The time in a line of a log. It is read rightly, or said not to be understood.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LINE_TIME_H
#define ASTERIX007_LINE_TIME_H

#include "core/recording/time_format.h"

/* After a comma, three or six digits are a fraction. Other counts are only if `is_comma_decimal`, as in a CSV
 * file the hex comes there. */
line_time_t find_line_time(date_context_t *dates, const char *text, bool is_comma_decimal);

/* Of what is left of a line without its message and its time: NULL, or why it may hold more of a time. */
const char *unread_time_in(const date_context_t *dates, const char *text, time_kind_t found);

/* Whether the rest of a line without a time has a number that may count from an unknown start, such as
 * 0.020000 or t=1500. Nothing says what its unit is, or whether it counts from the first line or the line
 * before. */
bool find_relative_time(date_context_t *dates, const char *text);

#endif
