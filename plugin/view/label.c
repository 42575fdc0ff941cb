/* The labels of tree items.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/label.h"

#include <epan/wmem_scopes.h>

#if WRITES_LABELS_DIRECTLY

void set_label(proto_item *item, const text_t *text)
{
    item_label_t *label = wmem_new(PNODE_POOL(item), item_label_t);
    memcpy(label->representation, text->chars, text->length + 1);
    PITEM_FINFO(item)->rep = label;
}

void use_stock_label(proto_item *item, stock_label_t *stock)
{
    if (!*stock) {
        *stock = wmem_new(wmem_epan_scope(), item_label_t);
        proto_item_fill_label(PITEM_FINFO(item), (*stock)->representation);
    }
    PITEM_FINFO(item)->rep = *stock;
}

#else

void set_label(proto_item *item, const text_t *text)
{
    /* Wireshark examines each character that it is given, but takes a heading's own name as it is. */
    const header_field_info *field = PITEM_FINFO(item)->hfinfo;
    if (field->type == FT_NONE && g_str_has_prefix(text->chars, field->name))
        proto_item_append_text(item, "%s", text->chars + strlen(field->name));
    else
        proto_item_set_text(item, "%s", text->chars);
}

void use_stock_label(proto_item *item _U_, stock_label_t *stock _U_)
{
}

#endif
