/* Lists the limits that a link can be judged by. The command line, the verdict and all outputs follow from
 * this one table. measurement.h says how a limit is judged.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LIMITS_H
#define ASTERIX007_LIMITS_H

#include "core/report/judge/measurement.h"

/* All limits. The columns are the constant, the option, the name of its argument, the function that measures
 * the limit, the help text, and the reason that is given if the function adds no measurement. An argument
 * named PERCENT may be at most 100. */
// clang-format off
#define EACH_LIMIT(DO) \
    DO(FAILED, "max-failed", "PERCENT", measure_failed, \
       "The share of requests that fail; each retry counts as a request", \
       "no request has a known outcome") \
    DO(UNSERVED, "max-unserved", "PERCENT", measure_unserved, \
       "The share of requests that fail even after their retries", \
       "no request has a known outcome") \
    DO(OUTAGE, "max-outage", "SECONDS", measure_outages, \
       "The longest outage of each sensor and each LAN", \
       "no record with a sensor's SAC/SIC was found") \
    DO(ACK_P95, "max-ack-p95", "SECONDS", measure_ack_p95, \
       "Each sensor's 95th percentile of the time to acknowledge", \
       "no request was acknowledged") \
    DO(COMPLETED_P95, "max-completed-p95", "SECONDS", measure_completed_p95, \
       "Each sensor's 95th percentile of the time to completion", \
       "no request was completed") \
    DO(CLOCK_OFFSET, "max-clock-offset", "SECONDS", measure_clocks, \
       "The largest difference between a sensor's clock and the capture's", \
       "no sensor sent its time (I007/140)") \
    DO(LAN_LOSS, "max-lan-loss", "PERCENT", measure_lan_loss, \
       "The share of records that each path of a redundant network misses", \
       "no second LAN was recognised: it is down, was not captured, or looks like the first; " \
       "capture each LAN on a separate interface") \
    DO(MALFORMED, "max-malformed", "COUNT", measure_malformed, \
       "The number of records that cannot be decoded", \
       "there is no CAT007 record")
// clang-format on

#define LIMIT_CONSTANT(id, ...) LIMIT_##id,
typedef enum {
    EACH_LIMIT(LIMIT_CONSTANT) LIMIT_COUNT
} limit_id_t;

/* This is the value of a limit that the user did not give. */
#define NO_LIMIT (-1.0)

typedef struct {
    const char *option, *argument, *help; /* --help shows these three. */
    void (*measure)(const measuring_t *measuring);
    const char *without_measurement; /* Says why the limit is not judged if `measure` adds nothing. */
} limit_t;

extern const limit_t known_limits[LIMIT_COUNT];

#endif
