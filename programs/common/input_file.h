/* A file or a pipe as the source of a supply.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_FILE_H
#define ASTERIX007_INPUT_FILE_H

#include "core/recording/input_buffer.h"

typedef struct {
    int descriptor;
    uint64_t size, done; /* the size is 0 for a pipe */
    int64_t waited_us;   /* since it last paused */
} input_file_t;

/* "-" is standard input. Returns NULL, or why it cannot be opened. */
const char *open_input_file(input_file_t *file, const char *path);
void close_input_file(const input_file_t *file);

size_t read_from_file(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

#endif
