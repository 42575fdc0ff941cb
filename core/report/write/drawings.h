/* The pictures of the page, as SVG.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DRAWINGS_H
#define ASTERIX007_DRAWINGS_H

#include "core/report/collect/link_stats.h"

typedef struct {
    int64_t first_ns, last_ns;
    double left, width;
    int y, most_ticks;
} time_axis_t;

/* Ticks and labels, inside a picture. */
void draw_time_axis(GString *out, const time_axis_t *axis);

void draw_timeline(GString *out, const link_stats_t *stats);

/* `requests` holds the numbers, as uint32_t, of the sensor's requests. Each draws a figure with its caption,
 * or nothing if there is nothing to show. */
void draw_plan_view(GString *out, const link_stats_t *stats, const sensor_stats_t *sensor,
                    const GArray *requests);
void draw_outcomes_over_time(GString *out, const link_stats_t *stats, const GArray *requests);
void draw_response_times(GString *out, const link_stats_t *stats, const GArray *requests, step_t step,
                         const spread_t *spread);

#endif
