/* Joins captures by time, as mergecap does, but reads each to its own end, and opens it only when its time
 * comes. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MERGE_H
#define ASTERIX007_MERGE_H

#include "programs/report/capture.h"

typedef struct merged_file {
    const char *path;
    const char *name; /* as the user knows it */
    outline_t outline;
    int64_t shift_ns;
    int64_t first_ns, last_ns;        /* the earliest and the latest, with the shift */
    const struct merged_file *sequel; /* begins only when this has ended, whatever its times */
    bool is_sequel;
    uint32_t first_interface; /* The number of its first interface in the merged capture. */
    unsigned capture_point;   /* Files that were recorded side by side have different ones, counted from 0. */
} merged_file_t;

/* Writes pcapng to the descriptor, and closes it. Returns NULL, or what went wrong. That the reader has gone
 * is not wrong. */
const char *merge_captures(const merged_file_t *files, size_t count, int descriptor);

#endif
