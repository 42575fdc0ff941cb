/* The tree below a record: its FSPEC and its items.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ITEM_TREE_H
#define ASTERIX007_ITEM_TREE_H

#include "plugin/dissection.h"
#include "plugin/wire/scan.h"

/* Builds only what is wanted. Call it without a tree too: a site's decoders run from here. */
void show_items(dissection_t *dissection, proto_tree *tree, const record_t *record);

#endif
