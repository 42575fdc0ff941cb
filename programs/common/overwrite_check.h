/* Keeps an output from overwriting an input or another recording. That happens easily with a shell pattern in
 * the arguments, as in "--csv *.txt".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OVERWRITE_CHECK_H
#define ASTERIX007_OVERWRITE_CHECK_H

#include <stdbool.h>
#include <sys/stat.h>

/* Returns whether `path` leads to this file. The path "-" stands for the descriptor `standard_stream`. */
bool is_same_file(const struct stat *file, const char *path, int standard_stream);

/* Which existing files an output may replace. It may always replace an empty file, and never an input. */
typedef enum {
    MAY_REPLACE_CAPTURE,
    /* Any text that holds no ASTERIX may be replaced. */
    MAY_REPLACE_TEXT,
    MAY_REPLACE_ANYTHING,
} may_replace_t;

/* Returns NULL if the path may be written, and otherwise a reason such as "is an input". "-" means standard
 * input or output. The list of inputs ends with NULL. */
const char *why_not_overwrite(const char *path, char *const *inputs, may_replace_t allowed);

#endif
