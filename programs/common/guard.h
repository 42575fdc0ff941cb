/* Keeps an output from replacing an input, or another recording. With a shell pattern for the arguments, that
 * happens easily: "--csv *.txt".
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_GUARD_H
#define ASTERIX007_GUARD_H

typedef enum {
    MAY_REPLACE_CAPTURE,
    MAY_REPLACE_TEXT, /* that is no recording */
    MAY_REPLACE_ANYTHING,
} may_replace_t;

/* NULL, or what the path is, such as "is an input". "-" is a standard stream, and `inputs` ends in NULL. */
const char *objection_to_output(const char *path, char *const *inputs, may_replace_t allowed);

#endif
