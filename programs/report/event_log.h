/* Writes each event as it comes: for the eye while monitoring, and to the file of --events.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_LOG_H
#define ASTERIX007_EVENT_LOG_H

#include "programs/common/staging.h"
#include "programs/report/arguments.h"

/* It begins as zeros. */
typedef struct {
    const char *path;
    staged_t staged;
    FILE *screen;
    int error; /* errno of the first write that failed */
} event_log_t;

/* Both tell the user if they fail. */
bool open_event_log(event_log_t *log, const arguments_t *arguments);
bool close_event_log(event_log_t *log);

/* For collector_options_t, with the log. */
void log_event(const dialogue_state_t *state, const event_t *event, void *user_data);

#endif
