/* An output that takes the place of the old file only once it is whole.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STAGING_H
#define ASTERIX007_STAGING_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    char *temporary; /* It is NULL if the output is written in place. */
    char *target;
    bool replaces; /* a file that is there */
} staged_t;

/* True for "-", a device, a pipe, and a writable file in a folder that is not writable. */
bool is_written_in_place(const char *path);

/* Each returns false and sets errno if it fails. */
bool open_staged(staged_t *staged, const char *path);
/* Gives the file its name while it is still being written. */
bool publish_staged(staged_t *staged);
/* If any write has failed, the old file stays. */
bool close_staged(staged_t *staged);

void discard_staged(staged_t *staged);

#endif
