/* The labels of tree items. Set one only where is_label_read() says so.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LABEL_H
#define ASTERIX007_LABEL_H

#include "core/format/text.h"
#include "plugin/dissection.h"

/* In a visible tree, or by a column that shows the field's details. */
static inline bool is_label_read(const dissection_t *dissection, int hf _U_)
{
#if HAS_DETAILS_COLUMNS
    if (!dissection->is_visible && dissection->root && dissection->pinfo->cinfo)
        return proto_registrar_get_nth((unsigned)hf)->ref_type == HF_REF_TYPE_PRINT;
#endif
    return dissection->is_visible;
}

/* A cheaper proto_item_set_text(), for an item whose label has not been set yet. */
void set_label(proto_item *item, const text_t *text);

/* The label that Wireshark gives one value of one field; NULL until it is first needed. */
typedef item_label_t *stock_label_t;

/* Spares Wireshark from formatting that label again for every item that it prints. The item then shares it
 * with others, so nothing may change or append to the item's text. */
void use_stock_label(proto_item *item, stock_label_t *stock);

#endif
