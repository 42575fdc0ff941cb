/* Tells text from binary data, and splits text into lines of printable ASCII. The text may be in ASCII,
 * UTF-8, a code page, UTF-16 or UTF-32, with any line ends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ENCODING_H
#define ASTERIX007_ENCODING_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

#define DIGITS "0123456789"

/* Only ASCII characters matter here, so a width and a byte order describe an encoding. */
typedef struct {
    /* The octets in a code unit: 1, 2 or 4. */
    size_t width;
    /* The length of the byte order mark at the start of the text, or 0. */
    size_t mark;
    bool is_little_endian;
} encoding_t;

/* Detects the encoding from the first octets of a text. */
encoding_t encoding_of(span_t window);

/* Returns whether the start of a file is mostly ASCII, and has no control characters that text would not
 * have. */
bool is_text(span_t window);

/* The line that is being read. The caller sets `encoding`, `text` and `is_complete`, and zeroes the rest. */
typedef struct {
    encoding_t encoding;
    /* The line so far, without its line end and without colour codes. */
    GString *text;
    /* The number of the last complete line, counted from 1. */
    uint64_t number;
    /* Where the line begins in the file. */
    uint64_t offset;
    /* The last character was a carriage return, so a line feed now ends no line. */
    bool follows_return;
    bool is_complete;
    /* The line has more than a megabyte, and the rest of it was dropped. */
    bool is_too_long;
    /* A terminal's escape sequence is being skipped. */
    bool is_in_colour_code;
} line_buffer_t;

/* Reads from the window up to the next line end, and returns the number of octets used. A new line is begun
 * if the last one was complete. `offset` is the window's position in the file. */
size_t gather_line(line_buffer_t *lines, span_t window, uint64_t offset, bool is_at_end);

#endif
