/* Octets as text spells them: in hex, as the rows of a dump, or as a string with escapes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SPELLING_H
#define ASTERIX007_SPELLING_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

#define SEPARATORS " ,;:-.|{}[]()<>\"'="

static inline span_t span_of(const GByteArray *octets)
{
    return whole_span(octets->data, octets->len);
}

/* These append to `octets`. */

/* 0700, 0x07, 0x7, \x07, $07 or 07h. Steps past it, if it is one. */
bool take_hex_word(const char **text, GByteArray *octets);

/* Finds a string of C or Python that has an escaped octet, or any string if `is_expected`. Returns where it
 * begins, or NULL. */
const char *find_escaped_string(const char *text, bool is_expected, const char **end, GByteArray *octets);

typedef enum {
    RADIX_HEX,
    RADIX_OCTAL,
    RADIX_DECIMAL,
    RADIX_COUNT
} radix_t;

#define MOST_PADDING 3
#define NO_OFFSET UINT64_MAX

/* What its digits would mean in each radix. */
typedef struct {
    uint64_t in[RADIX_COUNT];
    radix_t likeliest;
    bool may_pad; /* od fills up its last word, and then gives the true length */
} dump_offset_t;

/* A row by Wireshark, xxd, od, hexdump or tcpdump. Outside a dump, it takes offset 0 or a colon to begin one.
 */
bool read_dump_row(const char *text, bool is_in_dump, dump_offset_t *offset, GByteArray *octets);

/* Many words of two hex digits, or a long word that is nearly all hex and no plain number. */
bool is_mostly_hex(const char *text);

/* A CAT007 block is in it, in hex however broken up, in decimal or in base64. */
bool hides_cat007(const char *text);

#endif
