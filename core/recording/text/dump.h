/* Reads the rows of a hex dump by Wireshark, xxd, od, hexdump or tcpdump, and joins them.
 *
 * Each row begins with an offset, which may be hex, octal or decimal. A radix is ruled out when its offsets
 * do not agree with the number of octets so far. The offsets then show how many rows a * stands for, and how
 * much padding od has added to its last word.
 *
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

/* The offset at the start of a row. */
typedef struct {
    /* The value in each radix, or UINT64_MAX if the digits are not valid in that radix. */
    uint64_t in[RADIX_COUNT];
    /* The radix that the layout of the row suggests. */
    radix_t likeliest;
    /* So many octets at the end of the row may be padding. od fills up its last word, and gives the true
     * length on the next line. */
    size_t most_padding;
    /* The layout does not show the radix, as both od and hexdump write offsets of seven digits. */
    bool is_radix_ambiguous;
} dump_offset_t;

/* Reads a row's offset and appends its octets. Returns false if the line is not a row. The first row of a
 * dump must have offset 0, or a colon after its offset. */
bool read_dump_row(const char *text, bool is_in_dump, dump_offset_t *offset, GByteArray *octets);

/* The state that is kept from one row to the next. */
typedef struct {
    GByteArray *last_row;
    /* The offset after the last row. */
    uint64_t end;
    /* One bit for each radix_t that has been ruled out. */
    unsigned wrong_radixes;
    /* A * has come since the last row. The caller sets this. */
    bool repeats;
    /* The next row may remove this many octets from the end, so they must not be used yet. */
    size_t possible_padding;
} dump_t;

/* Appends a row to `gathered`, after any rows that a * stands for. A row without octets removes the padding
 * instead. `goes_on` is false for the first row of a dump. Returns what is wrong with the row, or NULL. */
const char *add_dump_row(dump_t *dump, const dump_offset_t *offset, const GByteArray *row, bool goes_on,
                         GByteArray *gathered);

#endif
