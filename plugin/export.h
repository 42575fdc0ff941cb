/* Export PDUs: each record as a packet of its own. The calls do nothing unless an export is running.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPORT_H
#define ASTERIX007_EXPORT_H

#include "plugin/dissection.h"
#include "plugin/wire/span.h"

void register_export(void);

void start_export(dissection_t *dissection);
void finish_export(dissection_t *dissection);

/* A record, or the undecodable rest of a block, in a block of its own. */
void export_record(dissection_t *dissection, span_t record);

/* Octets that begin with a broken block header, as they are. */
void export_unframed(dissection_t *dissection, span_t octets);

#endif
