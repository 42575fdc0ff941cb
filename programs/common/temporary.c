/* Temporary files.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_SIGNALS 128

/* The paths of the temporary files. The array changes only while signals are blocked. */
static GPtrArray *paths;

static void remove_all(void)
{
    for (unsigned i = 0; i < paths->len; i++)
        unlink(paths->pdata[i]);
}

static void end_by_signal(int number)
{
    remove_all();
    raise(number);
}

static bool ends_a_program(int number)
{
    return number != SIGCHLD && number != SIGCONT && number != SIGTSTP && number != SIGTTIN &&
           number != SIGTTOU && number != SIGURG && number != SIGWINCH;
}

static void install_cleanup(void)
{
    struct sigaction action = {.sa_handler = end_by_signal, .sa_flags = (int)SA_RESETHAND};
    struct sigaction present;
    sigfillset(&action.sa_mask);
    paths = g_ptr_array_new_with_free_func(g_free);
    atexit(remove_all);
    for (int number = 1; number < MOST_SIGNALS; number++) {
        if (ends_a_program(number) && sigaction(number, NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            sigaction(number, &action, NULL);
    }
}

static sigset_t block_signals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    return before;
}

static void allow_signals(const sigset_t *before)
{
    int error = errno;
    sigprocmask(SIG_SETMASK, before, NULL);
    errno = error;
}

int open_temporary(const char *folder, char **path)
{
    sigset_t before = block_signals();
    if (!paths)
        install_cleanup();
    *path = g_build_filename(folder ? folder : g_get_tmp_dir(), ".asterix007-XXXXXX", NULL);
    /* A file that will be renamed to an output gets the rights of any new file. */
    int descriptor = g_mkstemp_full(*path, O_RDWR | O_CLOEXEC, folder ? 0666 : 0600);
    if (descriptor >= 0)
        g_ptr_array_add(paths, *path);
    else
        g_free(g_steal_pointer(path));
    allow_signals(&before);
    return descriptor;
}

void remove_temporary(char *path)
{
    if (!path)
        return;
    sigset_t before = block_signals();
    unlink(path);
    g_ptr_array_remove_fast(paths, path);
    allow_signals(&before);
}

/* Copies the octets from `start` up to `end` to the same place in another file. */
static bool copy_range(int from, int to, off_t start, off_t end)
{
    char buffer[1 << 16];
    if (lseek(to, start, SEEK_SET) < 0)
        return false;
    for (ssize_t count; start < end; start += count) {
        errno = EIO;
        count = pread(from, buffer, (size_t)MIN((off_t)sizeof buffer, end - start), start);
        if (count <= 0 || !write_all(to, buffer, (size_t)count))
            return false;
    }
    return true;
}

/* The part that makes the file longer is written first, so that a full disk leaves the old content. */
static bool copy_content(int from, int to)
{
    struct stat source;
    struct stat old;
    if (fstat(from, &source) != 0 || fstat(to, &old) != 0)
        return false;
    if (!copy_range(from, to, old.st_size, source.st_size)) {
        const int error = errno;
        errno = ftruncate(to, old.st_size) == 0 ? error : errno;
        return false;
    }
    return copy_range(from, to, 0, MIN(old.st_size, source.st_size)) && ftruncate(to, source.st_size) == 0 &&
           lseek(to, 0, SEEK_END) >= 0;
}

/* If there is no file to write to, errno keeps the reason why renaming failed. */
static bool copy_over(const char *path, const char *new_path, int writer)
{
    const int rename_error = errno;
    const int to = open(new_path, O_WRONLY | O_CLOEXEC);
    if (to < 0) {
        errno = rename_error;
        return false;
    }
    const int from = open(path, O_RDONLY | O_CLOEXEC);
    const bool is_copied = from >= 0 && copy_content(from, to) && (writer < 0 || dup2(to, writer) >= 0);
    if (from >= 0)
        close(from);
    return close(to) == 0 && is_copied;
}

bool move_temporary(char *path, const char *new_path, int writer)
{
    sigset_t before = block_signals();
    bool is_moved = rename(path, new_path) == 0 || copy_over(path, new_path, writer);
    int error = errno;
    remove_temporary(path);
    errno = error;
    allow_signals(&before);
    return is_moved;
}

bool write_all(int descriptor, const void *octets, size_t length)
{
    for (const char *next = octets; length;) {
        ssize_t count = write(descriptor, next, length);
        if (count < 0 && errno != EINTR)
            return false;
        next += MAX(count, 0);
        length -= (size_t)MAX(count, 0);
    }
    return true;
}
