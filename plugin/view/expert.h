/* Reports findings as Wireshark's expert information.
 *
 * A record is checked before its tree is built, so the findings are the same with and without a tree. They
 * wait in a list until the tree reaches the field that they are about. The number of findings of each kind
 * that a packet lists is limited.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXPERT_H
#define ASTERIX007_EXPERT_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"

/* The findings of one call of the dissector. */
typedef struct {
    const dissection_t *dissection;
    uint32_t counts[FINDING_KINDS];        /* The counts include the findings that were not listed. */
    bool shows_repetitions[FINDING_KINDS]; /* Further findings of this kind are raised too, because they are
                                              errors or a tree, a filter or a tap would show them. */
    proto_item *last_item; /* The item of the latest finding. raise_unlisted() adds its counts there. */
    struct waiting_finding *waiting; /* The current record's findings that have no item yet. */
    /* The message of the first error, for the Info column. It is NULL if there is no error or there are no
     * columns. */
    const char *first_error;
} findings_t;

void register_expert_fields(void);

/* Returns whether the finding can be raised only after later packets have been read. */
bool is_second_pass_finding(const char *filter_name);

void raise_finding(findings_t *findings, proto_item *item, finding_kind_t kind, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* Raises a finding with the fixed summary of its kind as the message. Use this for a finding that may come
 * with every record. */
void raise_plain_finding(findings_t *findings, proto_item *item, finding_kind_t kind);

/* Checks a record, and puts its findings on the waiting list. */
void collect_findings(findings_t *findings, const record_t *record);

/* Raises on `item` the waiting findings about the field that begins at `at`. `field` is NULL for the record's
 * FSPEC. */
void raise_waiting_at(findings_t *findings, proto_item *item, const field_t *field, const uint8_t *at);
void raise_all_waiting(findings_t *findings, proto_item *item);

/* Reports how many findings of each kind the packet had beyond those listed. */
void raise_unlisted(findings_t *findings);

#endif
