/* Checks a parsed record against the rules that the specification states, and reports each finding. Most
 * values cost one comparison, because each field knows a range of values that need no check; see field.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CHECK_H
#define ASTERIX007_CHECK_H

#include "core/wire/scan.h"

typedef void (*finding_sink_t)(const finding_t *finding, void *user_data);

/* Calls `sink` for every finding in the record, including the fault that stopped scan_record(). */
void check_record(const record_t *record, finding_sink_t sink, void *user_data);

#endif
