/* Copies a recording to packets, through whatever it is packed in, and says on standard error what it skips.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERT_H
#define ASTERIX007_CONVERT_H

#include "programs/common/output.h"

/* Set the first three, and the date if there is one. */
typedef struct {
    output_t output;
    format_t format;         /* FORMAT_UNKNOWN: told by content */
    bool leaves_other_files; /* says nothing of a file that is no recording */
    bool has_date;
    recording_clock_t clock;
    uint64_t packets, blocks[UINT8_MAX + 1], flaws;
    unsigned formats_met; /* a bit for each */
} conversion_t;

/* From the text of --date. Ends the program if it is no date. */
void set_date(conversion_t *conversion, const char *text);

/* "-" is standard input. The counts go on from those of earlier files, and so does the day. */
void convert_file(conversion_t *conversion, const char *path);

#endif
