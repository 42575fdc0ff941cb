/* The part of a capture that a report is narrowed to. Requests are followed through all of it nonetheless.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SELECTION_H
#define ASTERIX007_SELECTION_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    enum {
        BOUND_NONE,
        BOUND_TIME,
        BOUND_TIME_OF_DAY
    } kind;
    int64_t ns;
} bound_t;

/* All zeros select everything. */
typedef struct {
    bound_t from, to;
    int64_t capture_ns; /* how long the capture is, if that is known beforehand */
    const uint16_t *sensors;
    size_t sensor_count;
} selection_t;

/* 12:07, 12:07:56.5, or ISO 8601, with a T or a space. Without a zone it is UTC. */
bool parse_bound(const char *text, bound_t *bound);

/* 25/201 */
bool parse_station(const char *text, uint16_t *station);

/* Gives each time of day its date. */
void date_selection(selection_t *selection, int64_t first_packet_ns);

/* Whether --to is not after --from; call it before date_selection(). Times of day that go round midnight for
 * over 16 hours are taken for a mistake. */
bool is_reversed(const selection_t *selection);

bool selects_time(const selection_t *selection, int64_t time_ns);
bool selects_sensor(const selection_t *selection, uint32_t station);

#endif
