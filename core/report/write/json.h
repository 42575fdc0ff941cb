/* Writes the report as one JSON object, and events as JSON Lines. docs/report.md lists the keys, which are
 * released and must not change. A figure that the capture cannot give has no key.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_JSON_H
#define ASTERIX007_JSON_H

#include "core/report/judge/verdict.h"

void write_json(GString *out, const link_stats_t *stats, const verdict_t *verdict);

/* Appends an event as one line of JSON Lines. */
void write_event_line(GString *out, const dialogue_state_t *state, const event_t *event);

#endif
