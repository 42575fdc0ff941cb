/* The units of a recording, read from a window of it. No input or output happens here.
 *
 *   raw:     blocks, back to back
 *   FINAL:   | length (2) | board, line, status (2) | day (1) | time in 10 ms (3) | blocks | A5 A5 A5 A5 |
 *   ORADIS:  see core/wire/framing.h
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNIT_H
#define ASTERIX007_UNIT_H

#include "core/wire/framing.h"
#include "core/wire/nanoseconds.h"

typedef enum {
    FORMAT_RAW,
    FORMAT_FINAL,
    FORMAT_ORADIS,
    FORMAT_UNKNOWN,
} format_t;

/* No unit is longer. A window holds at least this much, or all that is left of the file. */
#define LONGEST_UNIT UINT16_MAX

#define NO_TIME (-1)

typedef enum {
    UNIT_WHOLE,
    UNIT_MISFIT,  /* the wrapper is sound, but the blocks in it do not fill it */
    UNIT_CUT,     /* it runs past the window; `blocks` holds those that are whole */
    UNIT_DAMAGED, /* its length or trailer is impossible */
} unit_status_t;

typedef struct {
    unit_status_t status;
    size_t length;
    span_t blocks;
    int64_t time_of_day_ns; /* or NO_TIME */
    uint8_t day;            /* FINAL only */
    uint16_t line;          /* FINAL only */
} unit_t;

/* The window is not empty. */
unit_t read_unit(format_t format, span_t window);

/* The offset of the first sound FINAL frame that lies wholly in the window; its length if there is none. */
size_t find_final_frame(span_t window);

/* From the beginning of a file. */
format_t detect_format(span_t window, bool is_whole_file);
bool is_capture_file(span_t window);

/* The first time of day in the window, or NO_TIME. */
int64_t first_time_of_day(format_t format, span_t window);

#endif
