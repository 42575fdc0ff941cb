/* Prints messages and progress on standard error, and parses the command line, for asterix2pcap and
 * asterix007-report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONSOLE_H
#define ASTERIX007_CONSOLE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define EXIT_USAGE 2

/* Call this first in main(). */
void start_program(const char *name);

/* Prints one line on standard error, after the program's name and the file's name. `file` may be NULL. */
void tell_user(const char *file, const char *format, ...) G_GNUC_PRINTF(2, 3);
_Noreturn void refuse_command_line(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Parses the options, including --help and --version. Returns the other arguments, ending in NULL. */
char **parse_command_line(char **argv, const char *parameters, const char *summary,
                          const GOptionEntry *options, const GOptionEntry *shared_options);

/* Shows progress, but only on a terminal and for long inputs. `size` is 0 if it is not known. */
void show_progress(uint64_t done, uint64_t size);
void clear_progress(void);

#endif
