/* Holds a scanned record against the rules that the specification states.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CHECK_H
#define ASTERIX007_CHECK_H

#include "core/wire/scan.h"

typedef void (*finding_sink_t)(const finding_t *finding, void *user_data);

/* Reports every finding, the scan's fault among them. */
void check_record(const record_t *record, finding_sink_t sink, void *user_data);

#endif
