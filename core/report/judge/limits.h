/* Lists the limits that a link can be judged by. The command line, the verdict and all outputs follow from
 * this one table. measurement.h says how a limit is judged.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LIMITS_H
#define ASTERIX007_LIMITS_H

#include "core/report/judge/measurement.h"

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

typedef struct {
    const char *option, *argument, *help; /* As --help shows them. */
    void (*measure)(const measuring_t *measuring);
    const char *without_measurement; /* Why the limit is not judged if `measure` adds nothing. */
} limit_t;

extern const limit_t known_limits[LIMIT_COUNT];

#endif
