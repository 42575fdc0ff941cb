/* Lets a folder stand for the files in it, as an input of the report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FOLDERS_H
#define ASTERIX007_FOLDERS_H

#include <glib.h>
#include <stdbool.h>

/* Lists the files in a folder and in its subfolders, sorted by name. Hidden files, links to folders, and the
 * files in `outputs` are left out. `outputs` has `output_count` entries, which may be NULL. If a folder
 * cannot be read, or there is no file, the user is told and the result is NULL. */
GPtrArray *list_folder(const char *folder, char *const *outputs, size_t output_count);

#endif
