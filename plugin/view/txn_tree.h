/* Adds the generated fields below asterix007.txn, which link a request and its replies and give the outcome.
 *
 * On the first pass, only the earlier packets are known. A request gets its outcome and the links to its
 * replies in later passes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TXN_TREE_H
#define ASTERIX007_TXN_TREE_H

#include "core/watch/frame_index.h"
#include "plugin/packet.h"
#include "plugin/view/info_column.h"
#include "plugin/view/view.h"

void register_transaction_fields(void);

/* Returns whether the field or finding is correct on a request only after later packets have been read. */
bool is_second_pass_field(const char *filter_name);

/* Adds a record's transaction to the tree, and returns the remarks for the Info column. Call this even
 * without a tree, because it also raises the findings. */
remarks_t show_transaction(const view_t *view, proto_tree *record_tree, const record_entry_t *entry,
                           packet_t *packet);

/* Adds the hidden field that lists the packet's outcomes. Call this after the records. Where TCP calls the
 * dissector several times for a packet, the last such field has all outcomes. */
void show_outcomes(const dissection_t *dissection, const packet_t *packet);

#endif
