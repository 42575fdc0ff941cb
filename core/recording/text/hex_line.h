/* One line of hex text: a time, an offset or an event of asterix-tool, and octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_LINE_H
#define ASTERIX007_HEX_LINE_H

#include "core/recording/text/dump.h"
#include "core/recording/text/line_time.h"
#include "core/recording/text/message.h"

/* What the user has said about a text. */
typedef struct {
    wrapper_t wrapper;       /* raw, perhaps between octets to skip */
    const char *time_format; /* or NULL */
    GRegex *pattern; /* or NULL. The hex is its group "hex", or its first other than "time", or all of it */
    int64_t day;     /* the first, since 1970; or NO_DAY */
} text_options_t;

typedef enum {
    LINE_BLANK, /* or a comment */
    LINE_PROSE,
    LINE_HEX,
    LINE_DUMP,   /* hex after an offset */
    LINE_REPEAT, /* the * of a dump */
    LINE_UNREAD, /* it seems to hold a message */
} line_kind_t;

typedef struct {
    line_kind_t kind;
    time_kind_t time_kind;
    int64_t time_ns;
    const char *problem;    /* with its time; or, of LINE_UNREAD, with its message */
    bool has_relative_time; /* The line has a number that may be a time from an unknown start. */
    dump_offset_t offset;
    bool is_indented, is_json_member;
    bool opens, closes;  /* a C array, or a string that goes on over several lines */
    const char *channel; /* within the text, or NULL */
    size_t channel_length;
} hex_line_t;

/* What one line leaves to the next. */
typedef struct {
    const text_options_t *options;
    date_context_t dates;
    bool is_in_dump, is_in_array, is_in_string;
    GString *scratch;
    GByteArray *run;    /* The hex words in which a message is being looked for. */
    GByteArray *octets; /* of the line */
} line_reader_t;

line_reader_t start_line_reader(const text_options_t *options);
void clear_line_reader(line_reader_t *reader);

/* `text` is printable ASCII. */
hex_line_t read_hex_line(line_reader_t *reader, const char *text);

#endif
