/* Formats numbers, times and strings in the same way in every locale. The functions that return a text_t
 * return it by value, so that `fixed(x, 1).chars` can be used within one expression.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FORMAT_H
#define ASTERIX007_FORMAT_H

#include "core/format/text.h"

/* These two write exactly `decimals` digits after the point. */
text_t fixed(double value, unsigned decimals);
text_t fixed_seconds(int64_t ns, unsigned decimals);

/* Writes a count with commas, such as 12,345. */
text_t grouped(uint64_t count);

/* Writes a time such as 2026-01-01T12:00:00.000000Z. */
text_t iso_time(int64_t time_ns);

/* Writes a time such as 12:00:00, in UTC. */
text_t time_of_day(int64_t time_ns);

/* Writes a duration in a unit that suits its size, such as 12 ms, 1.6 s, 10 min or 3.5 h. */
text_t duration(int64_t ns);

/* Returns a step for the axis of a chart. It is 1, 2 or 5 times a power of ten, and at least `least`. */
double round_step(double least);

/* Appends a JSON string with its quotes. The result is also safe inside an HTML script element. */
void append_json_string(GString *out, const char *text);
void append_html_text(GString *out, const char *text);

#endif
