/* Builds the tree below a record: its FSPEC and its data items. The code is the same for all items. It
 * follows their descriptions in fields/, and uses the Wireshark fields that registry.h made from those.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ITEM_TREE_H
#define ASTERIX007_ITEM_TREE_H

#include "plugin/view/view.h"

/* Adds the items that are wanted. Call this even without a tree, because it also calls a site's decoders for
 * SPF and REF. */
void show_items(const view_t *view, proto_tree *tree);

#endif
