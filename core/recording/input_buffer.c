/* Buffered input. The window moves forward through a buffer four times its size, and is copied back to the
 * start only when it comes near the end.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/input_buffer.h"

#include <glib.h>
#include <string.h>

#define BUFFER_SIZE ((size_t)4 * WINDOW_SIZE)

input_buffer_t open_input_buffer(read_callback_t read, void *source)
{
    uint8_t *buffer = g_malloc(BUFFER_SIZE);
    input_buffer_t input = {
        .read = read, .source = source, .window = whole_span(buffer, 0), .buffer = buffer};
    wait_for_more(&input);
    return input;
}

void close_input_buffer(input_buffer_t *input)
{
    g_free(input->buffer);
}

static void read_once(input_buffer_t *input, bool must_wait)
{
    size_t kept = input->window.length;
    size_t start = (size_t)(input->window.data - input->buffer);
    if (BUFFER_SIZE - start - kept < WINDOW_SIZE) {
        memmove(input->buffer, input->window.data, kept);
        start = 0;
    }
    size_t count = input->read(input, input->buffer + start + kept, BUFFER_SIZE - start - kept, must_wait);
    input->window = whole_span(input->buffer + start, kept + count);
    input->is_at_end |= input->failure != NULL;
    input->is_paused = !count && !input->is_at_end;
}

void fill_window(input_buffer_t *input)
{
    input->is_paused = false;
    while (input->window.length < WINDOW_SIZE && !input->is_at_end && !input->is_paused)
        read_once(input, false);
}

void wait_for_more(input_buffer_t *input)
{
    if (!input->is_at_end)
        read_once(input, true);
    fill_window(input);
}

bool await_octets(input_buffer_t *input, bool must_wait)
{
    if (!input->window.length && must_wait)
        wait_for_more(input);
    return input->window.length;
}

void inherit_end(input_buffer_t *input, const input_buffer_t *inner)
{
    input->is_at_end = true;
    input->is_cut |= inner->is_cut;
    if (inner->failure)
        input->failure = inner->failure;
}
