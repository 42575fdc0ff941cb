/* Messages and progress on standard error, and what both programs ask of a command line.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONSOLE_H
#define ASTERIX007_CONSOLE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define EXIT_USAGE 2

/* Call first. */
void start_program(const char *name);

/* `file` may be NULL. */
void tell_user(const char *file, const char *format, ...) G_GNUC_PRINTF(2, 3);
_Noreturn void refuse_command_line(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Handles --help and --version too. Returns the arguments that are no options, ending in NULL. */
char **parse_command_line(char **argv, const char *parameters, const char *summary,
                          const GOptionEntry *options, const GOptionEntry *shared_options);

/* Only on a terminal, and only for long inputs. `size` is 0 if it is not known. */
void show_progress(uint64_t done, uint64_t size);
void clear_progress(void);

#endif
