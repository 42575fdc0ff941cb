/* A window that slides over a file, a pipe, or what is unpacked from one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUT_BUFFER_H
#define ASTERIX007_INPUT_BUFFER_H

#include "core/wire/span.h"

#include <stdbool.h>

/* Unless the data ends or pauses, a window holds this much: a few of the longest units. */
#define WINDOW_SIZE (1U << 18)

typedef struct input input_buffer_t;

/* Returns how many octets it gave, and sets is_at_end or failure on the supply. 0 without either is a pause
 * in a live feed, which may be answered only if `must_wait` is false. */
typedef size_t (*read_callback_t)(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

struct input {
    read_callback_t read;
    void *source;
    span_t window;
    uint64_t offset; /* of the window */
    bool is_at_end;  /* nothing follows the window */
    bool is_paused;
    const char *failure; /* why the end came early */
    bool is_cut;         /* that is only for want of more */
    uint8_t *buffer;
};

input_buffer_t open_input_buffer(read_callback_t read, void *source);
void close_input_buffer(input_buffer_t *input);

/* Fills the window, as far as that takes no waiting. */
void fill_window(input_buffer_t *input);
/* Returns with more in the window, or at the end. The window is shorter than LOOKAHEAD. */
void wait_for_more(input_buffer_t *input);

static inline void consume(input_buffer_t *input, size_t octets)
{
    input->window = span_after(input->window, octets);
    input->offset += octets;
    if (input->window.length < WINDOW_SIZE && !input->is_at_end && !input->is_paused)
        fill_window(input);
}

/* For a reader that draws on another supply: false if its window stays empty. */
bool await_octets(input_buffer_t *input, bool must_wait);

/* Passes on why the supply that it draws on has ended. */
void inherit_end(input_buffer_t *input, const input_buffer_t *inner);

#endif
