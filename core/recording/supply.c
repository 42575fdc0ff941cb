/* A window that slides over a file or a pipe.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/supply.h"

#include <glib.h>
#include <string.h>

#define BUFFER_SIZE ((size_t)4 * LOOKAHEAD)

supply_t open_supply(read_t read, void *source)
{
    uint8_t *buffer = g_malloc(BUFFER_SIZE);
    supply_t supply = {.read = read, .source = source, .window = whole_span(buffer, 0), .buffer = buffer};
    wait_for_more(&supply);
    return supply;
}

void close_supply(supply_t *supply)
{
    g_free(supply->buffer);
}

static void read_once(supply_t *supply, bool must_wait)
{
    size_t kept = supply->window.length;
    size_t start = (size_t)(supply->window.data - supply->buffer);
    if (BUFFER_SIZE - start - kept < LOOKAHEAD) {
        memmove(supply->buffer, supply->window.data, kept);
        start = 0;
    }
    size_t count = supply->read(supply, supply->buffer + start + kept, BUFFER_SIZE - start - kept, must_wait);
    supply->window = whole_span(supply->buffer + start, kept + count);
    supply->is_at_end |= supply->failure != NULL;
    supply->is_paused = !count && !supply->is_at_end;
}

void top_up(supply_t *supply)
{
    supply->is_paused = false;
    while (supply->window.length < LOOKAHEAD && !supply->is_at_end && !supply->is_paused)
        read_once(supply, false);
}

void wait_for_more(supply_t *supply)
{
    if (!supply->is_at_end)
        read_once(supply, true);
    top_up(supply);
}

bool await_octets(supply_t *supply, bool must_wait)
{
    if (!supply->window.length && must_wait)
        wait_for_more(supply);
    return supply->window.length;
}

void end_like(supply_t *supply, const supply_t *inner)
{
    supply->is_at_end = true;
    supply->is_cut |= inner->is_cut;
    if (inner->failure)
        supply->failure = inner->failure;
}
