/* Reads one line of text, and finds its octets, its time and its channel. The line may be plain hex after any
 * words, a row of a dump or of a C array, a string with escapes, or a JSON event of asterix-tool. If the user
 * gives a pattern, only that is used.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_LINE_H
#define ASTERIX007_HEX_LINE_H

#include "core/recording/text/dump.h"
#include "core/recording/text/line_time.h"
#include "core/recording/text/message.h"

/* What the user has said about a text on the command line. */
typedef struct {
    /* The raw format, with the octets of --skip-before and --skip-after. */
    wrapper_t wrapper;
    /* The value of --time-format, or NULL. */
    const char *time_format;
    /* The value of --pattern, or NULL. The hex is in the group named "hex", or else in the first group that
     * is not named "time", or else is the whole match. */
    GRegex *pattern;
    /* The first day, counted from 1970, or NO_DAY. */
    int64_t day;
} text_options_t;

typedef enum {
    /* The line is empty or a comment. */
    LINE_BLANK,
    /* The line is ordinary text. It may have a time. */
    LINE_PROSE,
    /* The line has a message, or a part of one. */
    LINE_HEX,
    /* The line is a row of a dump: an offset and then octets. */
    LINE_DUMP,
    /* The line is the * with which a dump leaves out repeated rows. */
    LINE_REPEAT,
    /* The line seems to hold a message, but could not be read. */
    LINE_UNREAD,
} line_kind_t;

typedef struct {
    line_kind_t kind;
    time_kind_t time_kind;
    int64_t time_ns;
    /* Why the line's time or message was not read, or NULL. */
    const char *problem;
    /* The line has a number that may be a time from an unknown start. */
    bool has_relative_time;
    /* The offset of a LINE_DUMP. */
    dump_offset_t offset;
    bool is_indented;
    /* The line begins with a quoted key and a colon. */
    bool is_json_member;
    /* The line begins or ends a C array, or a string that spans several lines. */
    bool opens, closes;
    /* Points to the name of asterix-tool's channel within the line, or is NULL. */
    const char *channel;
    size_t channel_length;
} hex_line_t;

/* The state that is kept from one line to the next. */
typedef struct {
    const text_options_t *options;
    date_context_t dates;
    /* Earlier lines began a dump, a C array or a string that has not ended. The caller maintains
     * is_in_dump. */
    bool is_in_dump, is_in_array, is_in_string;
    /* A copy of the line, in which the parts that have been read are replaced by spaces. */
    GString *scratch;
    /* The decoded hex words in which a message is being looked for. */
    GByteArray *run;
    /* The octets of the last line that was read. */
    GByteArray *octets;
} line_reader_t;

line_reader_t start_line_reader(const text_options_t *options);
void clear_line_reader(line_reader_t *reader);

/* Reads a line of printable ASCII, and leaves its octets in reader->octets. */
hex_line_t read_hex_line(line_reader_t *reader, const char *text);

#endif
