/* Findings as expert information.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPERT_H
#define ASTERIX007_EXPERT_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"

/* Those of one call of the dissector. */
typedef struct {
    const dissection_t *dissection;
    uint32_t counts[FINDING_KINDS];
    bool shows_repetitions[FINDING_KINDS];
    proto_item *last_item;
    struct waiting_finding *waiting;
    const char *first_error; /* its message, if there are columns */
} findings_t;

void register_expert_fields(void);

/* Whether the finding can be raised only after later packets have been read. */
bool is_second_pass_finding(const char *filter_name);

void raise_finding(findings_t *findings, proto_item *item, finding_kind_t kind, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* With the kind's own summary as its message, for a finding that may come with every record. */
void raise_plain_finding(findings_t *findings, proto_item *item, finding_kind_t kind);

/* A record is checked before its tree is built, and the same whether or not one is. Its findings wait until
 * the tree reaches the field that they are about. */
void collect_findings(findings_t *findings, const record_t *record);

/* `field` is NULL for the record's FSPEC. */
void raise_waiting_at(findings_t *findings, proto_item *item, const field_t *field, const uint8_t *at);
void raise_all_waiting(findings_t *findings, proto_item *item);

/* Says how many findings of each kind the packet had beyond those listed. */
void raise_unlisted(findings_t *findings);

#endif
