/* One line of text, built without printf: where every label is made, formatting is most of the cost.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TEXT_H
#define ASTERIX007_TEXT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define TEXT_ROOM 240 /* that of a label in Wireshark's tree */
#define ELLIPSIS "\xe2\x80\xa6"

typedef struct {
    size_t length;
    bool is_full; /* it ends in an ellipsis, and takes no more */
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

/* A piece goes in whole or not at all, so no character or number is ever cut in two. */
static inline void text_add_chars(text_t *text, const char *chars, size_t count)
{
    /* One octet short of the buffer: Wireshark takes a label that fills it for a truncated one. */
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

/* For words that are seldom needed. */
void text_add_formatted(text_t *text, const char *format, ...) G_GNUC_PRINTF(2, 3);

static inline const char *by_count(uint64_t count, const char *one, const char *several)
{
    return count == 1 ? one : several;
}

void text_add_number(text_t *text, uint64_t value);
/* With leading zeros; the base is at most 16. */
void text_add_digits(text_t *text, uint64_t value, unsigned base, unsigned count);
/* Rounded, and without trailing zeros. */
void text_add_decimal(text_t *text, double value, unsigned decimals);
/* hh:mm:ss.sss */
void text_add_clock(text_t *text, uint64_t milliseconds);

#endif
