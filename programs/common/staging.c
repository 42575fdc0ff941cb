/* An output that takes the place of the old file only once it is whole.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/staging.h"

#include "programs/common/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Returns the path that a symbolic link leads to, so that the link stays one. The caller frees it. */
static char *target_of(const char *path)
{
    char *real = realpath(path, NULL);
    char *target = g_strdup(real ? real : path);
    free(real);
    return target;
}

/* A file may be writable although its folder is not, as when it is mounted into a read-only container. */
static bool is_in_read_only_folder(const char *path)
{
    char *target = target_of(path);
    char *folder = g_path_get_dirname(target);
    bool is_read_only = faccessat(AT_FDCWD, folder, W_OK, AT_EACCESS) != 0;
    g_free(folder);
    g_free(target);
    return is_read_only;
}

bool is_written_in_place(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || g_str_has_prefix(path, "/dev/std") || g_str_has_prefix(path, "/dev/fd/") ||
        g_str_has_prefix(path, "/proc/"))
        return true;
    if (stat(path, &status) != 0)
        return lstat(path, &status) == 0;
    return !S_ISREG(status.st_mode) ||
           (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0 && is_in_read_only_folder(path));
}

static bool open_in_place(staged_t *staged, const char *path)
{
    *staged = (staged_t){.file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wb")};
    return staged->file;
}

bool open_staged(staged_t *staged, const char *path)
{
    if (is_written_in_place(path))
        return open_in_place(staged, path);
    /* Renaming would get round a write protection. */
    struct stat status = {0};
    int old = open(path, O_WRONLY);
    *staged = (staged_t){.replaces = old >= 0 && fstat(old, &status) == 0};
    if (old < 0 && errno != ENOENT)
        return false;
    if (old >= 0)
        close(old);
    char *target = target_of(path);
    char *folder = g_path_get_dirname(target);
    int descriptor = open_temporary(folder, &staged->temporary);
    int error = errno;
    g_free(folder);
    if (descriptor < 0) {
        g_free(target);
        errno = error;
        /* A security policy may refuse new files in a folder whose permissions allow them. */
        return staged->replaces && error == EACCES && open_in_place(staged, path);
    }
    if (staged->replaces)
        fchmod(descriptor, status.st_mode & 0777);
    staged->target = target;
    staged->file = fdopen(descriptor, "w+b");
    return staged->file;
}

static bool ends_inside_a_line(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    const bool is_inside = file && fseek(file, -1, SEEK_END) == 0 && fgetc(file) != '\n';
    if (file)
        fclose(file);
    return is_inside;
}

/* A full disk or a power cut may have left half a line, which must not spoil the next one. */
static bool open_to_append(staged_t *staged, const char *path)
{
    if (strcmp(path, "-") == 0)
        return open_in_place(staged, path);
    const bool needs_line_end = ends_inside_a_line(path);
    *staged = (staged_t){.file = fopen(path, "ab")};
    return staged->file && (!needs_line_end || (fputc('\n', staged->file) >= 0 && fflush(staged->file) == 0));
}

bool open_for_lines(staged_t *staged, const char *path, line_output_t mode)
{
    if (mode == APPEND_LINES)
        return open_to_append(staged, path);
    return open_staged(staged, path) && (mode == REPLACE_WHEN_COMPLETE || publish_staged(staged));
}

bool publish_staged(staged_t *staged)
{
    return !staged->temporary || move_temporary(g_steal_pointer(&staged->temporary), staged->target,
                                                staged->file ? fileno(staged->file) : -1);
}

void discard_staged(staged_t *staged)
{
    int error = errno;
    if (staged->file && staged->file != stdout)
        fclose(staged->file);
    remove_temporary(staged->temporary);
    g_free(staged->target);
    *staged = (staged_t){0};
    errno = error;
}

bool close_staged(staged_t *staged)
{
    bool is_written = fflush(staged->file) == 0 && !ferror(staged->file);
    if (is_written && staged->file != stdout)
        is_written = fclose(g_steal_pointer(&staged->file)) == 0;
    is_written = is_written && publish_staged(staged);
    discard_staged(staged);
    return is_written;
}
