/* The generated fields below asterix007.txn.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TXN_TREE_H
#define ASTERIX007_TXN_TREE_H

#include "core/watch/frame_index.h"
#include "plugin/packet.h"
#include "plugin/view/info_column.h"
#include "plugin/view/view.h"

void register_transaction_fields(void);

/* Whether the field or finding is right on a request only after later packets have been read. */
bool is_second_pass_field(const char *filter_name);

/* Call it without a tree too, for the findings. */
remarks_t show_transaction(const view_t *view, proto_tree *record_tree, const record_entry_t *entry,
                           packet_t *packet);

/* Call it after the records. Where TCP calls the dissector several times for a packet, the last field has all
 * outcomes. */
void show_outcomes(const dissection_t *dissection, const packet_t *packet);

#endif
