/* The generated fields and the findings below asterix007.txn.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TXN_TREE_H
#define ASTERIX007_TXN_TREE_H

#include "plugin/tracker.h"
#include "plugin/view/view.h"

extern const value_string outcome_names[];

void register_transaction_fields(void);

/* Call it without a tree too, for the findings. */
void show_transaction(const view_t *shared, proto_tree *record_tree, const tracked_t *tracked);

#endif
