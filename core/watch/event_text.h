/* Writes the text of an event: a full sentence for the tree and the monitor, and a few words for the Info
 * column.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_TEXT_H
#define ASTERIX007_EVENT_TEXT_H

#include "core/watch/event.h"

/* The name of each kind, as asterix007.event.kind has it. Users' filters depend on these names, so they must
 * not change. */
extern const char *const event_names[EVENT_KINDS];

/* Adds the sensor's SAC/SIC or the LAN's name. */
void add_event_party(text_t *text, const event_t *event);

/* Adds "10.2.x.x", or for one sender's cable to that LAN, "10.2.x.x at 10.2.25.201". */
void add_lan(text_t *text, const lan_t *lan);

/* Adds a sentence that names the sensor or the LAN, because the event may be shown on another sender's
 * packet. */
void add_event(text_t *text, const dialogue_state_t *state, const event_t *event);

/* Adds a few words for the Info column. */
void add_event_briefly(text_t *text, const dialogue_state_t *state, const event_t *event);

/* Adds words such as "jumped 5.0 s ahead, compared with the capture's clock". */
void add_clock_step(text_t *text, int64_t step_ns);

#endif
