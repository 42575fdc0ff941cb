/* Buffered input from a file, a pipe or a decoder. The caller looks at a window of the next octets, and calls
 * consume() to move the window forward. Memory use does not depend on the size of the input.
 *
 * Input buffers can be stacked: the read callback of one may decompress or decode the window of another.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_BUFFER_H
#define ASTERIX007_INPUT_BUFFER_H

#include "core/wire/span.h"

#include <stdbool.h>

/* The window holds at least this many octets unless the input has ended or paused. A few of the longest units
 * fit into it. */
#define WINDOW_SIZE (1U << 18)

typedef struct input_buffer input_buffer_t;

/* Reads up to `room` octets into `buffer`, and returns their number. At the end of the input or on an error,
 * the callback sets input->is_at_end or input->failure. A result of 0 without either means that a live feed
 * has paused, which is allowed only if `must_wait` is false. */
typedef size_t (*read_callback_t)(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

struct input_buffer {
    read_callback_t read;
    /* The read callback's own state. */
    void *source;
    /* The octets that have been read and not yet consumed. */
    span_t window;
    /* The position of the window's first octet in the input. */
    uint64_t offset;
    /* No octet follows the window. */
    bool is_at_end;
    /* A live feed had nothing more to give at the last read. */
    bool is_paused;
    /* Why the input ended early, or NULL. */
    const char *failure;
    /* The failure is that the input is truncated, and not that it is corrupt. */
    bool is_cut;
    /* The memory in which the window lies. */
    uint8_t *buffer;
};

/* Returns when the first octets have come or the input has ended. */
input_buffer_t open_input_buffer(read_callback_t read, void *source);
void close_input_buffer(input_buffer_t *input);

/* Fills the window as far as is possible without waiting. */
void fill_window(input_buffer_t *input);

/* Waits until the window has grown or the input has ended. Call it only if the window is shorter than
 * WINDOW_SIZE. */
void wait_for_more(input_buffer_t *input);

/* Drops octets from the start of the window, and refills it. Pointers into the window become invalid. */
static inline void consume(input_buffer_t *input, size_t octets)
{
    input->window = span_after(input->window, octets);
    input->offset += octets;
    if (input->window.length < WINDOW_SIZE && !input->is_at_end && !input->is_paused)
        fill_window(input);
}

/* Returns whether the window holds any octet. If it is empty and `must_wait` is true, this waits for more
 * first. */
bool await_octets(input_buffer_t *input, bool must_wait);

/* Ends `input`, and copies any failure from `inner`, which is the buffer that its callback reads from. */
void inherit_end(input_buffer_t *input, const input_buffer_t *inner);

#endif
