/* Reads a file or a pipe into an input buffer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/input_file.h"

#include "programs/common/console.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Once the reader has waited this long in total for a pipe, the pipe counts as paused and its octets so far
 * are passed on. */
#define LIVE_FEED_WAIT_US 40000

const char *open_input_file(input_file_t *file, const char *path)
{
    struct stat status;
    *file = (input_file_t){.descriptor = strcmp(path, "-") == 0 ? STDIN_FILENO : open(path, O_RDONLY)};
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return g_strerror(errno);
    file->size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    return NULL;
}

void close_input_file(const input_file_t *file)
{
    if (file->descriptor != STDIN_FILENO)
        close(file->descriptor);
}

static bool arrives_soon(input_file_t *file)
{
    int64_t start_us = g_get_monotonic_time();
    int timeout_ms = (int)(MAX(LIVE_FEED_WAIT_US - file->waited_us, 0) / 1000);
    bool has_arrived = poll(&(struct pollfd){file->descriptor, POLLIN, 0}, 1, timeout_ms) != 0;
    file->waited_us = has_arrived ? file->waited_us + g_get_monotonic_time() - start_us : 0;
    return has_arrived;
}

size_t read_from_file(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait)
{
    input_file_t *file = input->source;
    if (!must_wait && !file->size && !arrives_soon(file))
        return 0;
    ssize_t count = read(file->descriptor, buffer, room);
    if (count < 0)
        input->failure = g_strerror(errno);
    input->is_at_end = count <= 0;
    file->done += (uint64_t)MAX(count, 0);
    show_progress(file->done, file->size);
    return (size_t)MAX(count, 0);
}
