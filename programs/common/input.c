/* A file or a pipe as the source of a supply.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/input.h"

#include "programs/common/console.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A pipe that keeps the reader waiting for this long in all is a live feed, and what has come is passed on.
 */
#define PATIENCE_US 40000

const char *open_input(input_t *input, const char *path)
{
    struct stat status;
    *input = (input_t){.descriptor = strcmp(path, "-") == 0 ? STDIN_FILENO : open(path, O_RDONLY)};
    if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
        return g_strerror(errno);
    input->size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    return NULL;
}

void close_input(const input_t *input)
{
    if (input->descriptor != STDIN_FILENO)
        close(input->descriptor);
}

static bool arrives_soon(input_t *input)
{
    int64_t start_us = g_get_monotonic_time();
    int timeout_ms = (int)(MAX(PATIENCE_US - input->waited_us, 0) / 1000);
    bool has_arrived = poll(&(struct pollfd){input->descriptor, POLLIN, 0}, 1, timeout_ms) != 0;
    input->waited_us = has_arrived ? input->waited_us + g_get_monotonic_time() - start_us : 0;
    return has_arrived;
}

size_t read_input(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait)
{
    input_t *input = supply->source;
    if (!must_wait && !input->size && !arrives_soon(input))
        return 0;
    ssize_t count = read(input->descriptor, buffer, room);
    if (count < 0)
        supply->failure = g_strerror(errno);
    supply->is_at_end = count <= 0;
    input->done += (uint64_t)MAX(count, 0);
    show_progress(input->done, input->size);
    return (size_t)MAX(count, 0);
}
