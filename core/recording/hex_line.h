/* One line of hex text: a time, an offset or an event of asterix-tool, and octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_LINE_H
#define ASTERIX007_HEX_LINE_H

#include "core/recording/formats.h"

#include <glib.h>

typedef enum {
    LINE_BLANK, /* or a comment */
    LINE_PROSE,
    LINE_HEX,
    LINE_DUMP,     /* hex after an offset */
    LINE_REPEAT,   /* the * of a dump */
    LINE_BAD_HEX,  /* mostly hex, but not whole octets */
    LINE_BAD_DATE, /* day and month could be either */
} line_kind_t;

typedef struct {
    line_kind_t kind;
    time_kind_t time_kind;
    int64_t time_ns;
    uint64_t offset;
    const char *channel; /* within the text, or NULL */
    size_t channel_length;
} hex_line_t;

#define NO_DUMP UINT64_MAX

/* `text` is ASCII. `dump_offset` is where a dump that is being read has got to. Replaces what `octets` holds.
 */
hex_line_t read_hex_line(const char *text, uint64_t dump_offset, GByteArray *octets);

static inline span_t span_of(const GByteArray *octets)
{
    return whole_span(octets->data, octets->len);
}

/* Whether the octets are blocks or ORADIS units, and nothing else. */
bool is_whole_message(span_t octets);

#endif
