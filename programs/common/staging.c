/* An output that takes the place of the old file only once it is whole.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/staging.h"

#include "programs/common/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_written_in_place(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || g_str_has_prefix(path, "/dev/std") || g_str_has_prefix(path, "/dev/fd/") ||
        g_str_has_prefix(path, "/proc/"))
        return true;
    return stat(path, &status) == 0 ? !S_ISREG(status.st_mode) : lstat(path, &status) == 0;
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
    char *real = realpath(path, NULL); /* a symbolic link stays one */
    char *target = g_strdup(real ? real : path);
    char *folder = g_path_get_dirname(target);
    int descriptor = open_temporary(folder, &staged->temporary);
    int error = errno;
    g_free(folder);
    free(real);
    if (descriptor < 0) {
        g_free(target);
        errno = error;
        /* The file may be open to the user although its folder is not. */
        return staged->replaces && error == EACCES && open_in_place(staged, path);
    }
    if (staged->replaces)
        fchmod(descriptor, status.st_mode & 0777);
    staged->target = target;
    staged->file = fdopen(descriptor, "w+b");
    return staged->file;
}

bool publish_staged(staged_t *staged)
{
    return !staged->temporary || rename_temporary(g_steal_pointer(&staged->temporary), staged->target);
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
