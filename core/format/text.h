/* Builds one line of text in a buffer of fixed size. It avoids printf, because formatting is most of the cost
 * when Wireshark asks for every label. A text that does not fit ends with an ellipsis.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TEXT_H
#define ASTERIX007_TEXT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define TEXT_ROOM 240 /* This is the size of a label in Wireshark's tree, in octets. */
#define ELLIPSIS "\xe2\x80\xa6"

typedef struct {
    size_t length; /* The length in octets, without the terminating zero. */
    bool is_full;  /* The text ends with an ellipsis, and nothing more is added to it. */
    char chars[TEXT_ROOM];
} text_t;

static inline void text_truncate(text_t *text, size_t length)
{
    text->length = length;
    text->is_full = false;
    text->chars[length] = '\0';
}

static inline void text_start(text_t *text)
{
    text_truncate(text, 0);
}

void text_end_with_ellipsis(text_t *text);

/* A piece is added whole or not at all, so no character or number is ever cut in two. */
static inline void text_add_chars(text_t *text, const char *chars, size_t count)
{
    /* The last octet stays free, because Wireshark treats a label that fills the buffer as truncated. */
    if (text->is_full || text->length + count + sizeof ELLIPSIS >= sizeof text->chars) {
        text_end_with_ellipsis(text);
        return;
    }
    char *end = text->chars + text->length;
    text->length += count;
    end[count] = '\0';
    memcpy(end, chars, count);
}

static inline void text_add(text_t *text, const char *piece)
{
    text_add_chars(text, piece, strlen(piece));
}

/* This function uses printf and is slow, so it is meant for text that is seldom needed. */
void text_add_formatted(text_t *text, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Chooses the singular or the plural form for a count. */
static inline const char *by_count(uint64_t count, const char *one, const char *several)
{
    return count == 1 ? one : several;
}

void text_add_number(text_t *text, uint64_t value);
/* Adds at least `count` digits, with leading zeros. The base is at most 16. */
void text_add_digits(text_t *text, uint64_t value, unsigned base, unsigned count);
/* Adds a number that is rounded to `decimals` digits after the point, without trailing zeros. */
void text_add_decimal(text_t *text, double value, unsigned decimals);
/* Adds a time in the form hh:mm:ss.sss. */
void text_add_clock(text_t *text, uint64_t milliseconds);

#endif
