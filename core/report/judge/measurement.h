/* Holds what a capture shows about one limit. A capture seldom gives an exact value, so a measurement has a
 * lower and an upper bound. The limit passes if the upper bound is within it, fails if the lower bound
 * exceeds it, and is otherwise not judged. A "doubt" is the text that tells the user why the bounds differ,
 * and what to do.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MEASUREMENT_H
#define ASTERIX007_MEASUREMENT_H

#include "core/report/collect/link_stats.h"

#define WORDS g_strdup_printf
#define NO_CAPTURE_TIMES \
    "the input does not say when each record arrived; use a capture, or a recording format with times"

/* A measurement is of the whole link, or of one sensor, path or outage. */
typedef struct {
    double lower, upper;
    char *measured; /* What was measured, in words; NULL if nothing was. */
    char *doubt;    /* Why the bounds differ, and what to capture instead; may be NULL if they are equal. */
} measurement_t;

/* This is the argument of the function that measures one limit. */
typedef struct {
    const link_stats_t *stats;
    const double *limits; /* The values of all limits, by limit_id_t. */
    double limit;         /* The value of the limit that is being measured. */
    GArray *measurements; /* The function adds its measurement_t here. */
} measuring_t;

/* Both functions take ownership of their texts. add_unknown() adds a measurement that can neither pass nor
 * fail. */
void add_measurement(const measuring_t *measuring, double lower, double upper, char *measured, char *doubt);
void add_unknown(const measuring_t *measuring, char *doubt);

/* Says why this kind of capture loss keeps a limit from being judged, and what to do. The caller frees the
 * text. */
char *advice_against(loss_kind_t kind);

/* Returns the advice against one of these kinds, or NULL if the selected time has none of them. Gaps between
 * files are ignored. The caller frees the text. */
char *doubt_of_capture_loss(const link_stats_t *stats, unsigned kinds);

/* Says why some requests to the sensor cannot be followed, or returns NULL if all can. The caller frees it.
 */
char *doubt_of_requests(const sensor_stats_t *sensor);

/* Says that a path was seen on fewer LANs than other paths. The caller frees the text. */
char *doubt_of_lacking_lan(const path_stats_t *path);

/* Returns whether one of several files that were recorded side by side lacks so much time that it may hide a
 * part of the link. */
bool lacks_parallel_file(const link_stats_t *stats);

#endif
