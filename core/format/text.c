/* Builds one line of text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/text.h"

#include <stdio.h>

void text_end_with_ellipsis(text_t *text)
{
    if (text->is_full)
        return;
    memcpy(text->chars + text->length, ELLIPSIS, sizeof ELLIPSIS);
    text->length += strlen(ELLIPSIS);
    text->is_full = true;
}

void text_add_formatted(text_t *text, const char *format, ...)
{
    char piece[TEXT_ROOM];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    text_add(text, piece);
}

/* Writes the digits backwards from `end`, and returns a pointer to the first digit. */
static inline char *digits_before(char *end, uint64_t value, unsigned base, unsigned at_least)
{
    char *first = end;
    while (value || end - first < (ptrdiff_t)at_least) {
        *--first = "0123456789ABCDEF"[value % base];
        value /= base;
    }
    return first;
}

#define NUMBER_ROOM 64

void text_add_digits(text_t *text, uint64_t value, unsigned base, unsigned count)
{
    char buffer[NUMBER_ROOM];
    char *end = buffer + NUMBER_ROOM;
    /* With a constant base, the compiler avoids a slow division for each digit. */
    const char *first = base == 10   ? digits_before(end, value, 10, count)
                        : base == 16 ? digits_before(end, value, 16, count)
                                     : digits_before(end, value, base, count);
    text_add_chars(text, first, (size_t)(end - first));
}

void text_add_number(text_t *text, uint64_t value)
{
    text_add_digits(text, value, 10, 1);
}

void text_add_decimal(text_t *text, double value, unsigned decimals)
{
    uint64_t one = 1;
    for (unsigned i = 0; i < decimals; i++)
        one *= 10;
    double magnitude = value < 0 ? -value : value;
    uint64_t whole = (uint64_t)magnitude;
    uint64_t fraction = ((uint64_t)((magnitude - (double)whole) * (double)one * 2) + 1) / 2;
    if (fraction == one) {
        whole++;
        fraction = 0;
    }

    char buffer[NUMBER_ROOM];
    char *first = buffer + NUMBER_ROOM;
    if (fraction) {
        for (; fraction % 10 == 0; decimals--)
            fraction /= 10;
        first = digits_before(first, fraction, 10, decimals);
        *--first = '.';
    }
    first = digits_before(first, whole, 10, 1);
    if (value < 0)
        *--first = '-';
    text_add_chars(text, first, (size_t)(buffer + NUMBER_ROOM - first));
}

void text_add_clock(text_t *text, uint64_t milliseconds)
{
    text_add_digits(text, milliseconds / 3600000, 10, 2);
    text_add(text, ":");
    text_add_digits(text, milliseconds / 60000 % 60, 10, 2);
    text_add(text, ":");
    text_add_digits(text, milliseconds / 1000 % 60, 10, 2);
    text_add(text, ".");
    text_add_digits(text, milliseconds % 1000, 10, 3);
}
