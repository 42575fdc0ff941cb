/* Export PDUs: each record as a packet of its own. Unless an export is running, the exporter is NULL and the
 * calls do nothing. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPORT_H
#define ASTERIX007_EXPORT_H

#include "core/wire/span.h"
#include "plugin/dissection.h"

void register_export(void);

typedef struct exporter exporter_t;

exporter_t *start_export(const dissection_t *dissection, uint64_t flow);
void finish_export(exporter_t *exporter);

/* A record, or the undecodable rest of a block, in a block of its own. */
void export_record(exporter_t *exporter, span_t record);

/* Octets that begin with a broken block header, as they are. */
void export_unframed(exporter_t *exporter, span_t octets);

#endif
