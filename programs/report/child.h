/* Runs one of Wireshark's programs, and reads its output through a pipe. No shell sees its arguments.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CHILD_H
#define ASTERIX007_CHILD_H

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    GPid pid;
    int output;     /* The end of the pipe that this program reads. */
    FILE *errors;   /* The child's standard error. It is a file, so that a flood of warnings cannot block the
                       child. */
    GPid guard;     /* The process that stops the child if this program is killed, or 0. */
    int guard_pipe; /* The guard stops the child when the last copy of this descriptor is closed. It is -1
                       without a guard. */
} child_t;

/* The child's arguments are `words` and then `others`; both end in NULL. `input` is a descriptor, or -1.
 * `output` is the child's descriptor that the pipe is joined to; if that is not standard output, whatever the
 * child prints there is dropped. With `is_apart`, the child does not get the terminal's Ctrl-C, and is
 * stopped if this program is killed. If the child cannot be started, the user is told. */
bool start_child(child_t *child, const char *const *words, char *const *others, int input, int output,
                 bool is_apart);

/* Waits a tenth of a second at most. Returns poll()'s events for the child's output, or 0 if there are none.
 */
int wait_for_output(const child_t *child);

/* Waits for the child to end. Returns its messages in one line; or how it ended, if it failed without a
 * message. */
char *finish_child(const child_t *child, bool *has_failed);

/* Returns the status as waitpid() gives it. */
int wait_for_process(GPid process);

#endif
