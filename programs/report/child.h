/* Runs one of Wireshark's programs, without a shell, and reads its output through a pipe.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CHILD_H
#define ASTERIX007_CHILD_H

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    GPid pid;
    int output;
    FILE *errors; /* a file, so that a flood of warnings cannot block it */
} child_t;

/* Its arguments are the words and then the others; both end in NULL. `input` is a descriptor, or -1. `output`
 * is the child's descriptor that the pipe is joined to; if that is not standard output, whatever the child
 * prints there is dropped. A child that is `apart` does not get the terminal's Ctrl-C. If it cannot be
 * started, the user is told. */
bool start_child(child_t *child, const char *const *words, char *const *others, int input, int output,
                 bool is_apart);

/* Waits a tenth of a second at most. Returns poll()'s events for the child's output, or 0 if there are none.
 */
int wait_for_output(const child_t *child);

/* Waits for it. Returns what it said, in one line; or how it ended, if it failed without a word. */
char *finish_child(const child_t *child, bool *has_failed);

#endif
