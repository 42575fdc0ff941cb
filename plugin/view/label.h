/* The labels of tree items. Call these only for an item of a visible tree.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LABEL_H
#define ASTERIX007_LABEL_H

#include "core/words/text.h"
#include "plugin/compat.h"

/* A cheaper proto_item_set_text(), for an item whose label has not been set yet. */
void set_label(proto_item *item, const text_t *text);

/* The label that Wireshark gives one value of one field; NULL until it is first needed. */
typedef item_label_t *stock_label_t;

/* Spares Wireshark from formatting that label again for every item that it prints. The item then shares it
 * with others, so nothing may change or append to the item's text. */
void use_stock_label(proto_item *item, stock_label_t *stock);

#endif
