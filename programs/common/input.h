/* A file or a pipe as the source of a supply.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_H
#define ASTERIX007_INPUT_H

#include "core/recording/supply.h"

typedef struct {
    int descriptor;
    uint64_t size, done; /* the size is 0 for a pipe */
    int64_t waited_us;   /* since it last paused */
} input_t;

/* "-" is standard input. Returns NULL, or why it cannot be opened. */
const char *open_input(input_t *input, const char *path);
void close_input(const input_t *input);

size_t read_input(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait);

#endif
