/* The tree below a record: its FSPEC and its items.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ITEM_TREE_H
#define ASTERIX007_ITEM_TREE_H

#include "plugin/view/view.h"

/* Builds only what is wanted. Call it without a tree too: a site's decoders run from here. */
void show_items(const view_t *view, proto_tree *tree);

#endif
