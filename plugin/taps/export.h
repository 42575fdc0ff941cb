/* Implements File > Export PDUs and tshark -U, which write each record as a packet of its own. The packet's
 * tags keep the addresses, flow and route of the original.
 *
 * Unless an export is running, start_export() returns NULL, and the other functions do nothing with that.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPORT_H
#define ASTERIX007_EXPORT_H

#include "core/wire/span.h"
#include "plugin/dissection.h"

void register_export(void);

/* The state of the export for one call of the dissector. */
typedef struct exporter exporter_t;

exporter_t *start_export(const dissection_t *dissection, uint64_t flow);
void finish_export(exporter_t *exporter);

/* Exports a record, or the undecodable rest of a block, in a block of its own. */
void export_record(exporter_t *exporter, span_t record);

/* Exports octets that begin with a broken block header, unchanged. */
void export_unframed(exporter_t *exporter, span_t octets);

#endif
