/* Findings as expert information.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPERT_H
#define ASTERIX007_EXPERT_H

#include "plugin/dissection.h"
#include "plugin/wire/scan.h"

void register_expert_fields(void);

void raise_finding(dissection_t *dissection, proto_item *item, finding_kind_t kind, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* With the kind's own summary as its message, for a finding that may come with every record. */
void raise_plain_finding(dissection_t *dissection, proto_item *item, finding_kind_t kind);

/* A record is checked before its tree is built, and the same whether or not one is. Its findings wait until
 * the tree reaches the field that they are about. */
void collect_findings(dissection_t *dissection, const record_t *record);

/* `field` is NULL for the record's FSPEC. */
void raise_waiting_at(dissection_t *dissection, proto_item *item, const field_t *field, const uint8_t *at);
void raise_all_waiting(dissection_t *dissection, proto_item *item);

/* Says how many findings of each kind the packet had beyond those listed. */
void raise_unlisted(dissection_t *dissection);

#endif
