/* The findings below asterix007.txn.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TXN_FINDINGS_H
#define ASTERIX007_TXN_FINDINGS_H

#include "core/watch/frame_index.h"
#include "plugin/view/view.h"

/* A tracked record, and what is known of its request in this pass. */
typedef struct {
    const view_t *view;
    proto_tree *tree;
    const frame_index_t *frames;
    const record_entry_t *entry;
    const response_t *response; /* NULL for a request */
    transaction_t transaction;
    bool is_first_pass;
} txn_t;

void raise_transaction_findings(const txn_t *txn);

#endif
