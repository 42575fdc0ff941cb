/* Octets as text spells them: in hex, or as a string with escapes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_SYNTAX_H
#define ASTERIX007_HEX_SYNTAX_H

#include "core/recording/encoding.h"

#include <glib.h>
#include <stdbool.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define OCTAL_DIGITS "01234567"
#define SEPARATORS " ,;:-.|{}[]()<>\"'="

static inline span_t span_of(const GByteArray *octets)
{
    return whole_span(octets->data, octets->len);
}

uint64_t value_of(const char *digits, size_t count, unsigned radix);

/* 2 if the text begins with 0x, and otherwise 0. */
size_t prefix_0x(const char *text);

/* The length of an IPv6 address that begins here, with any port after a colon; or 0. Only addresses whose
 * first group is 2xxx, 3xxx or fxxx count, as no others are in use and other numbers are often followed by
 * colons. */
size_t ipv6_address_length(const char *text);

/* These append to `octets`. */

void append_octet(GByteArray *octets, unsigned value);

/* 0700, 0x07, 0x7, \x07, $07 or 07h. Steps past it, if it is one. */
bool take_hex_word(const char **text, GByteArray *octets);

/* Finds a string of C or Python that has an escaped octet, or any string if `is_expected`. Returns where it
 * begins, or NULL. */
const char *find_escaped_string(const char *text, bool is_expected, const char **end, GByteArray *octets);

/* Many words of two hex digits, or a long word that is nearly all hex and no plain number. */
bool is_mostly_hex(const char *text);

/* A CAT007 block is in it, in hex however broken up, in decimal or in base64. */
bool contains_encoded_cat007(const char *text);

#endif
