/* Chooses the packets to save as evidence of an incident or of a failed request.
 *
 * A file that lacks some packets of its time span is misleading: without the dialogues that succeeded,
 * a sensor seems to be silent for minutes. So the evidence is chosen by time alone, and includes all
 * protocols. A margin on both sides keeps the dialogues at the edges whole, and shows the link at work before
 * and after.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TIME_SPAN_H
#define ASTERIX007_TIME_SPAN_H

#include "core/watch/watch.h"

/* Returns the time that a packet's events are about: the whole of each outage that they announce, and the
 * time since each request. It includes the packet's own time, `time_ns`. The end is NEVER_NS while one of the
 * outages lasts. */
period_t time_span_of_events(const watch_t *watch, int64_t time_ns, const event_t *events, size_t count);

/* Appends a display filter for all packets in the span, including those at its ends. */
void add_time_filter(GString *filter, period_t span);

/* Returns a display filter for all packets in the span and its margins. The caller frees it. */
char *evidence_filter(const rules_t *rules, period_t span);

#endif
