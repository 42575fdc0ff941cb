/* Merges capture files by time, as mergecap does. Unlike mergecap, it goes on after a file that is cut short,
 * and it opens each file only when its first packet is due.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MERGE_H
#define ASTERIX007_MERGE_H

#include "programs/report/capture.h"

typedef struct merged_file {
    const char *path;
    const char *name; /* The name to show to the user. */
    file_summary_t summary;
    int64_t shift_ns;          /* This is added to each time, to put a recording on its right day. */
    int64_t first_ns, last_ns; /* The earliest and the latest time in the file, with the shift added. */
    const struct merged_file *next_file; /* The file that is merged only after this one has ended, whatever
                                            its times are; or NULL. */
    bool follows_a_file;                 /* This file is another file's `next_file`. */
    uint32_t first_interface;            /* The number of its first interface in the merged capture. */
    unsigned capture_point; /* Files that were recorded side by side have different ones, counted from 0. */
} merged_file_t;

/* Writes pcapng to the descriptor, and closes it. Returns NULL, or the reason for a failure. A reader that
 * has closed the pipe is no failure. */
const char *merge_captures(const merged_file_t *files, size_t count, int descriptor);

#endif
