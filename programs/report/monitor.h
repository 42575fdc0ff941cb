/* Watches a link while it is being captured.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MONITOR_H
#define ASTERIX007_MONITOR_H

#include "programs/report/arguments.h"
#include "programs/report/event_log.h"
#include "programs/report/tshark.h"

/* Until the duration is over, a signal comes, or the events cannot be written. Opens the log once it
 * captures. */
reading_result_t monitor_link(const arguments_t *arguments, const collector_options_t *options,
                              event_log_t *log);

#endif
