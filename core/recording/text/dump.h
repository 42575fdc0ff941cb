/* The rows of a dump, and how their offsets join them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DUMP_H
#define ASTERIX007_DUMP_H

#include "core/recording/text/hex_syntax.h"

typedef enum {
    RADIX_HEX,
    RADIX_OCTAL,
    RADIX_DECIMAL,
    RADIX_COUNT
} radix_t;

/* What its digits would mean in each radix. */
typedef struct {
    uint64_t in[RADIX_COUNT];
    radix_t likeliest;
    size_t most_padding;     /* od fills up its last word, and then gives the true length */
    bool is_radix_ambiguous; /* seven digits: by od or by hexdump */
} dump_offset_t;

/* Appends a row by Wireshark, xxd, od, hexdump or tcpdump. Outside a dump, it takes offset 0 or a colon to
 * begin one.
 */
bool read_dump_row(const char *text, bool is_in_dump, dump_offset_t *offset, GByteArray *octets);

/* What one row leaves to the next. */
typedef struct {
    GByteArray *last_row;
    uint64_t end;

    unsigned wrong_radixes;  /* a bit for each */
    bool repeats;            /* a * has come since */
    size_t possible_padding; /* the last octets, which may turn out to be padding */
} dump_t;

/* Adds a row to `gathered`, after the rows that a * stands for, or takes padding off it. `goes_on` is false
 * for a first row. Returns NULL, or what is wrong with the row. */
const char *add_dump_row(dump_t *dump, const dump_offset_t *offset, const GByteArray *row, bool goes_on,
                         GByteArray *gathered);

#endif
