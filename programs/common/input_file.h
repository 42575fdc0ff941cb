/* A file or a pipe as the source of an input buffer. A pipe that keeps the reader waiting is treated as a
 * live feed, so that its packets are passed on without delay.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_FILE_H
#define ASTERIX007_INPUT_FILE_H

#include "core/recording/input_buffer.h"

typedef struct {
    int descriptor;
    /* The size of a regular file, or 0 for a pipe. */
    uint64_t size;
    /* The number of octets read so far. */
    uint64_t done;
    /* The total time spent waiting for the pipe since its last pause. */
    int64_t waited_us;
} input_file_t;

/* A path of "-" means standard input. Returns why the file cannot be opened, or NULL on success. */
const char *open_input_file(input_file_t *file, const char *path);
void close_input_file(const input_file_t *file);

/* A read_callback_t that also shows the progress. The input buffer's source is the input_file_t. */
size_t read_from_file(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

#endif
