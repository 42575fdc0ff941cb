/* A window that slides over a file or a pipe, compressed with gzip or not.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_H
#define ASTERIX007_INPUT_H

#include "core/wire/span.h"

#include <stdbool.h>
#include <sys/stat.h>
#include <zlib.h>

typedef struct {
    const char *name;
    gzFile file;
    struct stat status;
    uint8_t *buffer;
    span_t window;   /* two longest units or more, until the end of the file comes into it */
    uint64_t offset; /* of the window, in the uncompressed data */
    bool is_at_end;
    const char *failure; /* why the end came early */
    int64_t next_progress_us;
    bool shows_progress;
} input_t;

/* "-" is standard input. On failure, sets `failure`. */
bool open_input(input_t *input, const char *path);
void advance_input(input_t *input, size_t octets);
void close_input(input_t *input);

/* Call before writing anything else to standard error. */
void clear_progress(input_t *input);

#endif
