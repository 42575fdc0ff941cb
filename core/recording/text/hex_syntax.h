/* The ways in which text writes octets: as hex words, or as a C or Python string with escapes. It also
 * recognises data that is written in some other way, so that such a line is reported and not ignored.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_SYNTAX_H
#define ASTERIX007_HEX_SYNTAX_H

#include "core/recording/encoding.h"

#include <glib.h>
#include <stdbool.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define OCTAL_DIGITS "01234567"
/* These characters may stand between hex words. */
#define SEPARATORS " ,;:-.|{}[]()<>\"'="

static inline span_t span_of(const GByteArray *octets)
{
    return whole_span(octets->data, octets->len);
}

/* Returns the value of `count` digits, which must be valid in the radix. */
uint64_t value_of(const char *digits, size_t count, unsigned radix);

/* Returns 2 if the text begins with 0x, and otherwise 0. */
size_t prefix_0x(const char *text);

/* Returns the length of the IPv6 address at the start of the text, with any port after a colon, or else 0.
 * The first group must be 2xxx, 3xxx or fxxx, because no other addresses are in use and other numbers are
 * often followed by colons. */
size_t ipv6_address_length(const char *text);

void append_octet(GByteArray *octets, unsigned value);

/* Appends the octets of a word such as 0700, 0x07, 0x7, \x07, $07 or 07h, and moves *text past it. Returns
 * false if no such word is there. */
bool take_hex_word(const char **text, GByteArray *octets);

/* Finds a C or Python string that has a hex or octal escape, or any string if `is_expected`. Appends its
 * octets, sets *end, and returns its start. Returns NULL if there is none. */
const char *find_escaped_string(const char *text, bool is_expected, const char **end, GByteArray *octets);

/* Returns whether the text has many words of two hex digits in a row, or a long word that is mostly hex and
 * is not a decimal number. */
bool is_mostly_hex(const char *text);

/* Returns whether the text holds a CAT007 block in decimal, in base64, or in hex with any characters between
 * the digits. */
bool contains_encoded_cat007(const char *text);

#endif
