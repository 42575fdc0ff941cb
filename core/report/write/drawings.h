/* Draws the pictures of the HTML report. Each function appends an HTML figure with inline SVG and a caption,
 * or nothing if there is nothing to show. The colours come from page.css.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DRAWINGS_H
#define ASTERIX007_DRAWINGS_H

#include "core/report/collect/link_stats.h"

/* Draws the incidents on a time axis, with a row for each sensor or LAN that had any. */
void draw_timeline(GString *out, const link_stats_t *stats);

/* In these functions, `requests` holds the indexes of one sensor's requests in the dialogue state, as
 * uint32_t. */
void draw_plan_view(GString *out, const link_stats_t *stats, const sensor_stats_t *sensor,
                    const GArray *requests);
void draw_outcomes_over_time(GString *out, const link_stats_t *stats, const GArray *requests);
void draw_response_times(GString *out, const link_stats_t *stats, const GArray *requests, step_t step,
                         const spread_t *spread);

#endif
