/* Writes an output file so that it replaces the old file only when it is complete. The new content goes into
 * a temporary file in the same folder, which is then renamed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STAGING_H
#define ASTERIX007_STAGING_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    char *temporary; /* It is NULL if the output is written in place. */
    char *target;
    bool replaces; /* A file with the target's name exists already. */
} staged_t;

/* Returns true for an output that cannot be replaced by renaming: "-", a device, a pipe, or a writable file
 * in a folder that is not writable. */
bool is_written_in_place(const char *path);

/* Each of these three functions returns false and sets errno if it fails. */
bool open_staged(staged_t *staged, const char *path);
/* Gives the file its name while it is still being written. */
bool publish_staged(staged_t *staged);
/* If any write has failed, the old file stays. */
bool close_staged(staged_t *staged);

/* What happens to the old file while a text output is written line by line. */
typedef enum {
    REPLACE_WHEN_COMPLETE,
    REPLACE_AT_ONCE, /* Other programs can read the lines as they come. */
    APPEND_LINES,
} line_output_t;

/* Opens a text file in place of open_staged(). Returns false and sets errno if it fails. */
bool open_for_lines(staged_t *staged, const char *path, line_output_t mode);

/* Closes the file, and leaves the old one in place. */
void discard_staged(staged_t *staged);

#endif
