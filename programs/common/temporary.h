/* Temporary files, which neither exit() nor a signal that can be caught leaves behind.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TEMPORARY_H
#define ASTERIX007_TEMPORARY_H

#include <stdbool.h>
#include <stddef.h>

/* Makes an empty file in `folder`, or in the system's if that is NULL. Returns its descriptor, or -1 and sets
 * errno. The first call takes over each signal that would end the program and has no handler; a handler that
 * is set before or after it stays in force, and must end the program by exit(). */
int open_temporary(const char *folder, char **path);

/* Both free the path, which may be NULL for the first. If renaming fails, the file is removed and errno set.
 */
void remove_temporary(char *path);
bool rename_temporary(char *path, const char *new_path);

/* Sets errno if it fails. */
bool write_all(int descriptor, const void *octets, size_t length);

#endif
