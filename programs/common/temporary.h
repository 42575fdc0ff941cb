/* Temporary files, which neither exit() nor a signal that can be caught leaves behind.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TEMPORARY_H
#define ASTERIX007_TEMPORARY_H

#include <stdbool.h>
#include <stddef.h>

/* Makes an empty file in `folder`, or in the system's if that is NULL. Returns its descriptor, or -1 and sets
 * errno. The first call takes over each signal that would end the program and has no handler; a handler that
 * is set before or after it stays in force, and must end the program by exit(). */
int open_temporary(const char *folder, char **path);

/* Removes the file and frees the path, which may be NULL. */
void remove_temporary(char *path);

/* Renames the file and frees `path`. A file that renaming cannot replace, such as a bind mount, is
 * overwritten with a copy, and the descriptor `writer` then appends to that copy; give -1 if the file is
 * closed. On failure, the temporary file is removed and errno is set. */
bool move_temporary(char *path, const char *new_path, int writer);

/* Writes all octets, also if that takes several calls. Sets errno if it fails. */
bool write_all(int descriptor, const void *octets, size_t length);

#endif
