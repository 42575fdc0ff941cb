/* Says which part of a capture a report is about, as --from, --to and --sensor choose it. The selection
 * decides only what is counted. Requests are still followed through the whole capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SELECTION_H
#define ASTERIX007_SELECTION_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The value of --from or --to. BOUND_NONE means that the option was not given. */
typedef struct {
    enum {
        BOUND_NONE,
        BOUND_TIME,
        BOUND_TIME_OF_DAY
    } kind;
    /* Nanoseconds since 1970, in UTC. For BOUND_TIME_OF_DAY the date is a placeholder, which date_selection()
     * replaces. */
    int64_t ns;
} bound_t;

/* A selection of all zeros selects everything. */
typedef struct {
    bound_t from, to;
    int64_t capture_ns; /* The length of the capture if that is known beforehand, or else 0. */
    const uint16_t *sensors;
    size_t sensor_count;
} selection_t;

/* Parses a time such as 12:07 or 12:07:56.5, or ISO 8601 with a T or a space. A time without a zone is UTC.
 */
bool parse_bound(const char *text, bound_t *bound);

/* Parses a SAC/SIC such as 25/201. */
bool parse_station(const char *text, uint16_t *station);

/* Adds a date to each bound that is only a time of day. */
void date_selection(selection_t *selection, int64_t first_packet_ns);

/* Returns whether --to is at or before --from. Call it before date_selection(). Two times of day may have
 * midnight between them, but more than 16 hours across midnight are taken for a mistake. */
bool is_reversed(const selection_t *selection);

bool selects_time(const selection_t *selection, int64_t time_ns);
bool selects_sensor(const selection_t *selection, uint32_t station);

#endif
