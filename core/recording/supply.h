/* A window that slides over a file, a pipe, or what is unpacked from one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUPPLY_H
#define ASTERIX007_SUPPLY_H

#include "core/wire/span.h"

#include <stdbool.h>

/* Unless the data ends or pauses, a window holds this much: a few of the longest units. */
#define LOOKAHEAD (1U << 18)

typedef struct supply supply_t;

/* Returns how many octets it gave, and sets is_at_end or failure on the supply. 0 without either is a pause
 * in a live feed, which may be answered only if `must_wait` is false. */
typedef size_t (*read_t)(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait);

struct supply {
    read_t read;
    void *source;
    span_t window;
    uint64_t offset; /* of the window */
    bool is_at_end;  /* nothing follows the window */
    bool is_paused;
    const char *failure; /* why the end came early */
    bool is_cut;         /* that is only for want of more */
    uint8_t *buffer;
};

supply_t open_supply(read_t read, void *source);
void close_supply(supply_t *supply);

/* Fills the window, as far as that takes no waiting. */
void top_up(supply_t *supply);
/* Returns with more in the window, or at the end. The window is shorter than LOOKAHEAD. */
void wait_for_more(supply_t *supply);

static inline void consume(supply_t *supply, size_t octets)
{
    supply->window = span_after(supply->window, octets);
    supply->offset += octets;
    if (supply->window.length < LOOKAHEAD && !supply->is_at_end && !supply->is_paused)
        top_up(supply);
}

/* For a reader that draws on another supply: false if its window stays empty. */
bool await_octets(supply_t *supply, bool must_wait);

/* Passes on why the supply that it draws on has ended. */
void end_like(supply_t *supply, const supply_t *inner);

#endif
