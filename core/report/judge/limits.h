/* The limits that a link can be held to, and the figure behind each.
 *
 * A figure has a best and a worst value that the capture allows. Its limit holds if the worst does, is broken
 * if the best breaks it, and is otherwise not judged. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LIMITS_H
#define ASTERIX007_LIMITS_H

#include "core/report/collect/link_stats.h"

typedef enum {
    LIMIT_FAILED,
    LIMIT_UNSERVED,
    LIMIT_OUTAGE,
    LIMIT_ACK_P95,
    LIMIT_COMPLETED_P95,
    LIMIT_CLOCK_OFFSET,
    LIMIT_LAN_LOSS,
    LIMIT_MALFORMED,
    LIMIT_COUNT
} limit_id_t;

#define NO_LIMIT (-1.0)

/* Of the whole link, or of one sensor, path or outage. */
typedef struct {
    double lower, upper;
    char *measured;
    char *doubt; /* why the two differ, and what to capture instead; may be NULL if they do not */
} measurement_t;

typedef struct {
    const link_stats_t *stats;
    const double *limits; /* all of them */
    GArray *measurements;
} measuring_t;

typedef struct {
    const char *option, *argument, *help;
    void (*measure)(const measuring_t *measuring);
    const char *without_measurement;
} limit_t;

extern const limit_t known_limits[LIMIT_COUNT];

#endif
