/* Detects the encoding of a text, and splits it into lines.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/encoding.h"

#include <string.h>

#define ESCAPE 0x1b
#define SAMPLED_OCTETS (1U << 18)
#define LONGEST_LINE (1U << 20)

encoding_t encoding_of(span_t window)
{
    static const struct {
        const char *mark;
        encoding_t encoding;
    } marks[] = {{"\xff\xfe\0\0", {4, 4, true}},
                 {"\0\0\xfe\xff", {4, 4, false}},
                 {"\xff\xfe", {2, 2, true}},
                 {"\xfe\xff", {2, 2, false}},
                 {"\xef\xbb\xbf", {1, 3, false}}};
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (window.length >= marks[i].encoding.mark &&
            memcmp(window.data, marks[i].mark, marks[i].encoding.mark) == 0)
            return marks[i].encoding;
    }
    const uint8_t *data = window.data;
    if (window.length < 4 || (data[0] && data[1]))
        return (encoding_t){1, 0, false};
    return (encoding_t){data[1] || data[2] ? 2 : 4, 0, data[0] != 0};
}

static uint32_t character_at(encoding_t encoding, const uint8_t *data)
{
    uint32_t character = 0;
    for (size_t i = 0; i < encoding.width; i++)
        character = character << 8 | data[encoding.is_little_endian ? encoding.width - 1 - i : i];
    return character;
}

bool is_text(span_t window)
{
    const uint32_t end_of_file = 0x1a;
    encoding_t encoding = encoding_of(window);
    size_t ascii = 0;
    size_t zeros = 0;
    size_t all = 0;
    for (size_t i = encoding.mark; i + encoding.width <= MIN(window.length, SAMPLED_OCTETS);
         i += encoding.width, all++) {
        uint32_t character = character_at(encoding, window.data + i);
        if (character && character < ' ' && !g_ascii_isspace((char)character) && character != end_of_file &&
            character != ESCAPE)
            return false;
        zeros += !character; /* A crash can leave some zeros in a log. */
        ascii += character < 0x80;
    }
    return 2 * ascii > all && 10 * zeros < all;
}

/* A character outside ASCII becomes a space, because it is most often a no-break space or a second byte order
 * mark. */
size_t gather_line(line_buffer_t *lines, span_t window, uint64_t offset, bool is_at_end)
{
    size_t width = lines->encoding.width;
    size_t taken = 0;
    if (lines->is_complete) {
        g_string_truncate(lines->text, 0);
        lines->is_complete = lines->is_too_long = lines->is_in_colour_code = false;
        lines->offset = offset;
    }
    while (!lines->is_complete && taken + width <= window.length) {
        uint32_t character = character_at(lines->encoding, window.data + taken);
        taken += width;
        bool is_end = character == '\r' || character == '\n';
        if (character == '\n' && lines->follows_return)
            lines->offset += width;
        else if (is_end)
            lines->is_complete = true;
        else if (character == ESCAPE || lines->is_in_colour_code)
            lines->is_in_colour_code = character > 0x7f || !g_ascii_isalpha((char)character);
        else if (lines->text->len < LONGEST_LINE)
            g_string_append_c(lines->text, character >= ' ' && character < 0x7f ? (char)character
                                           : character                          ? ' '
                                                                                : '?');
        else
            lines->is_too_long = true;
        lines->follows_return = character == '\r';
    }
    if (!lines->is_complete && is_at_end) {
        lines->is_complete = true;
        taken = window.length;
    }
    lines->number += lines->is_complete;
    return taken;
}
