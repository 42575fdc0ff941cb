/* Writes each event as it happens: to the terminal while monitoring, and to the file of --events.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_LOG_H
#define ASTERIX007_EVENT_LOG_H

#include "programs/common/staging.h"
#include "programs/report/arguments.h"

/* The caller zeroes this before opening it. */
typedef struct {
    const char *path;
    staged_t staged;
    FILE *screen; /* Where the events are printed for a person to read, or NULL. */
    int error;    /* The errno of the first write that failed. */
} event_log_t;

/* Both functions tell the user if they fail. */
bool open_event_log(event_log_t *log, const arguments_t *arguments);
bool close_event_log(event_log_t *log);

/* This is the `on_event` of collector_options_t. Its data is an event_log_t. */
void log_event(const dialogue_state_t *state, const event_t *event, void *user_data);

#endif
