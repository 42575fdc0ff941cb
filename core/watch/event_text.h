/* An event in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_TEXT_H
#define ASTERIX007_EVENT_TEXT_H

#include "core/watch/event.h"

/* As asterix007.event.kind has them. */
extern const char *const event_names[EVENT_KINDS];

/* The sensor or the LAN. */
void add_event_party(text_t *text, const event_t *event);

/* 10.2.x.x; for an outlet, 10.2.x.x at 10.2.25.201 */
void add_lan(text_t *text, const lan_t *lan);

/* It names whom it is about, as it may stand on the packet of someone else. */
void add_event(text_t *text, const state_t *state, const event_t *event);

/* The same in a few words. */
void add_event_briefly(text_t *text, const state_t *state, const event_t *event);

/* "jumped 5.0 s ahead against the capture's" */
void add_clock_step(text_t *text, int64_t step_ns);

#endif
