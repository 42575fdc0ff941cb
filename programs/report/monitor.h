/* Watches a link while it is being captured, until the user stops the program or --duration has passed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MONITOR_H
#define ASTERIX007_MONITOR_H

#include "programs/report/event_log.h"
#include "programs/report/record_files.h"
#include "programs/report/tshark.h"

/* Monitors the link. The event log and the files of records are opened only once dumpcap is capturing, so
 * that a mistyped interface name does not erase existing files. */
reading_result_t monitor_link(const arguments_t *arguments, const collector_options_t *options,
                              event_log_t *log, record_files_t *rows);

#endif
