/* The lines of a text in ASCII, UTF-8, a code page, UTF-16 or UTF-32.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ENCODING_H
#define ASTERIX007_ENCODING_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

#define DIGITS "0123456789"

/* Only ASCII matters here, so an encoding is a width and a byte order. */
typedef struct {
    size_t width, mark;
    bool is_little_endian;
} encoding_t;

encoding_t encoding_of(span_t window);
bool is_text(span_t window);

typedef struct {
    encoding_t encoding;
    GString *text;
    uint64_t number, offset;
    bool follows_return, is_complete, is_too_long, is_in_colour_code;
} line_buffer_t;

/* Adds to the line, or begins the next if it was complete. Returns the octets taken. */
size_t gather_line(line_buffer_t *lines, span_t window, uint64_t offset, bool is_at_end);

#endif
