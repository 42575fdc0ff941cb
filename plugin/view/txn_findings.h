/* Raises the findings below asterix007.txn. They come from comparing a record with the rest of its
 * transaction, such as a request without a response, or a report for another aircraft than the one requested.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TXN_FINDINGS_H
#define ASTERIX007_TXN_FINDINGS_H

#include "core/watch/frame_index.h"
#include "plugin/view/view.h"

/* A tracked record, and what is known of its request in this pass. */
typedef struct {
    const view_t *view;
    proto_tree *tree; /* The transaction's fields and findings are added here. */
    const frame_index_t *frames;
    const record_entry_t *entry;
    /* The response that a reply belongs to. It is NULL if the record is a request. */
    const response_t *response;
    transaction_t transaction;
    bool is_first_pass;
} txn_t;

void raise_transaction_findings(const txn_t *txn);

#endif
