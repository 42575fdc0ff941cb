/* The command-line options that say how to read recordings. asterix2pcap and asterix007-report both have
 * them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORDING_OPTIONS_H
#define ASTERIX007_RECORDING_OPTIONS_H

#include "core/recording/text/hex_line.h"

#include <glib.h>

/* One use of --date FILE=YYYY-MM-DD. */
typedef struct {
    char *name;
    /* The day, counted from 1970. */
    int64_t day;
    /* An input file has matched the name. */
    bool is_used;
} named_day_t;

typedef struct {
    /* The value of --format, or FORMAT_UNKNOWN if the format is to be detected. */
    format_t format;
    /* The options for text. Their octets to skip also apply to raw binary files. */
    text_options_t text;
    /* The day of --date without a file name, counted from 1970, or NO_DAY. */
    int64_t first_day;
    /* It holds a named_day_t for each --date with a file name. */
    GArray *named_days;
} recording_options_t;

/* Pass these entries to parse_command_line(). */
extern const GOptionEntry recording_option_entries[];

/* Returns the values after the command line has been parsed, and the same object at each call. A wrong value
 * ends the program with a message. */
recording_options_t *parsed_recording_options(void);

/* Returns the day that --date gives for this file, by its whole path or the last parts of it. Returns NO_DAY
 * if there is none. */
int64_t day_named_for(recording_options_t *options, const char *name);

/* Returns the result of day_named_for(), or first_day if that is NO_DAY. */
int64_t day_given_for(recording_options_t *options, const char *name);

#endif
