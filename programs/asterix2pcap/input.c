/* A window that slides over a file or a pipe.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/asterix2pcap/input.h"

#include "core/recording/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BUFFER_SIZE (1U << 20)
#define PROGRESS_FROM (32U << 20)
#define PROGRESS_INTERVAL_US 200000

void clear_progress(input_t *input)
{
    if (input->shows_progress)
        g_printerr("\r%20s\r", "");
    input->shows_progress = false;
}

static void show_progress(input_t *input)
{
    int64_t now_us = g_get_monotonic_time();
    if (input->offset < PROGRESS_FROM || now_us < input->next_progress_us || !isatty(STDERR_FILENO))
        return;
    input->next_progress_us = now_us + PROGRESS_INTERVAL_US;
    input->shows_progress = true;
    g_printerr("\r%.0f MB", (double)input->offset / 1e6);
    if (S_ISREG(input->status.st_mode) && input->status.st_size > 0)
        g_printerr(", %.0f%%", 100.0 * (double)gzoffset(input->file) / (double)input->status.st_size);
}

static void refill(input_t *input)
{
    size_t kept = input->window.length;
    memmove(input->buffer, input->window.data, kept);
    unsigned room = (unsigned)(BUFFER_SIZE - kept);
    int count = gzread(input->file, input->buffer + kept, room);
    input->window = whole_span(input->buffer, kept + (size_t)MAX(count, 0));
    int error = Z_OK;
    gzerror(input->file, &error);
    if (count == (int)room) {
        show_progress(input);
        return;
    }
    input->is_at_end = true;
    if (error == Z_ERRNO)
        input->failure = g_strerror(errno);
    else if (error != Z_OK)
        input->failure = error == Z_BUF_ERROR ? "the gzip data is cut short" : "the gzip data is damaged";
}

bool open_input(input_t *input, const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    *input = (input_t){.name = is_stdin ? "standard input" : path};
    int descriptor = is_stdin ? STDIN_FILENO : open(path, O_RDONLY);
    if (descriptor >= 0 && fstat(descriptor, &input->status) == 0)
        input->file = gzdopen(descriptor, "rb");
    if (!input->file) {
        input->failure = g_strerror(errno);
        return false;
    }
    gzbuffer(input->file, 1U << 17);
    input->buffer = g_malloc(BUFFER_SIZE);
    input->window = whole_span(input->buffer, 0);
    refill(input);
    return input->window.length || !input->failure;
}

void advance_input(input_t *input, size_t octets)
{
    input->window = span_after(input->window, octets);
    input->offset += octets;
    if (input->window.length < (size_t)2 * LONGEST_UNIT && !input->is_at_end)
        refill(input);
}

void close_input(input_t *input)
{
    gzclose(input->file);
    g_free(input->buffer);
}
