/* What the user may say about the recordings. Both programs take these options.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SETTINGS_H
#define ASTERIX007_SETTINGS_H

#include "core/recording/text/hex_line.h"

#include <glib.h>

typedef struct {
    char *name;
    int64_t day;
    bool is_used;
} named_day_t;

typedef struct {
    format_t format; /* FORMAT_UNKNOWN: told by content */
    text_options_t rules;
    int64_t first_day;  /* since 1970, or NO_DAY */
    GArray *named_days; /* of named_day_t */
} settings_t;

extern const GOptionEntry recording_options[];

/* After the command line was parsed. Ends the program if a value is wrong. */
settings_t *settings_from_options(void);

/* The day that the user gave for a file, by its whole name or its last parts; or NO_DAY. */
int64_t day_named_for(settings_t *settings, const char *name);

/* That, or else the first day. */
int64_t day_given_for(settings_t *settings, const char *name);

#endif
