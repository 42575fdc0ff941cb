/* Lets a folder stand for the files in it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/folders.h"

#include "programs/common/console.h"
#include "programs/common/overwrite_check.h"

#include <string.h>
#include <unistd.h>

/* A link that leads nowhere counts as a file, so that the user hears of it. A pipe or a device does not. */
static bool is_input(const char *path, char *const *outputs, size_t output_count)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return true;
    for (size_t i = 0; i < output_count; i++) {
        if (outputs[i] && is_same_file(&file, outputs[i], STDOUT_FILENO))
            return false;
    }
    return S_ISREG(file.st_mode);
}

static bool add_files(GPtrArray *files, const char *folder, char *const *outputs, size_t output_count)
{
    GError *error = NULL;
    GDir *entries = g_dir_open(folder, 0, &error);
    if (!entries) {
        tell_user(NULL, "%s", error->message);
        g_error_free(error);
        return false;
    }
    bool is_readable = true;
    for (const char *name; is_readable && (name = g_dir_read_name(entries));) {
        if (name[0] == '.')
            continue;
        char *path = g_build_filename(folder, name, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_DIR) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            is_readable = add_files(files, path, outputs, output_count);
        else if (is_input(path, outputs, output_count))
            g_ptr_array_add(files, g_steal_pointer(&path));
        g_free(path);
    }
    g_dir_close(entries);
    return is_readable;
}

static int by_name(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

GPtrArray *list_folder(const char *folder, char *const *outputs, size_t output_count)
{
    GPtrArray *files = g_ptr_array_new_with_free_func(g_free);
    const bool is_readable = add_files(files, folder, outputs, output_count);
    if (is_readable && !files->len)
        tell_user(folder, "this folder has no files");
    if (!is_readable || !files->len) {
        g_ptr_array_unref(files);
        return NULL;
    }
    g_ptr_array_sort(files, by_name);
    return files;
}
