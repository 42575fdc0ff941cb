/* Writes labels into tree items, directly where the layout of field_info is known.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/label.h"

#include <epan/wmem_scopes.h>

#if WRITES_LABELS_DIRECTLY

#if HAS_DETAILS_COLUMNS

static void place_value(item_label_t *label, size_t position, size_t label_length)
{
    label->value_pos = position;
    label->value_len = label_length - position;
}

/* Marks where the value begins in a label, which is after the field's name. A label without the name is all
 * value. Only a column reads the mark, so the search is skipped for a field that nothing refers to. */
static void find_value(item_label_t *label, const field_info *field, size_t length)
{
    bool is_asked_for = field->hfinfo->ref_type != HF_REF_TYPE_NONE;
    const char *name = is_asked_for ? strstr(label->representation, field->hfinfo->name) : NULL;
    const char *value = name ? name + strlen(field->hfinfo->name) : label->representation;
    value += *value == ':';
    value += *value == ' ';
    place_value(label, (size_t)(value - label->representation), length);
}

static void fill_label(item_label_t *label, const field_info *field)
{
    size_t position = 0;
    proto_item_fill_label(field, label->representation, &position);
    place_value(label, position, strlen(label->representation));
}

#else

#define find_value(label, field, length)
#define fill_label(label, field) proto_item_fill_label(field, (label)->representation)

#endif

void set_label(proto_item *item, const text_t *text)
{
    item_label_t *label = wmem_new(PNODE_POOL(item), item_label_t);
    memcpy(label->representation, text->chars, text->length + 1);
    find_value(label, PITEM_FINFO(item), text->length);
    PITEM_FINFO(item)->rep = label;
}

void use_cached_label(proto_item *item, cached_label_t *cached)
{
    if (!*cached) {
        *cached = wmem_new(wmem_epan_scope(), item_label_t);
        fill_label(*cached, PITEM_FINFO(item));
    }
    PITEM_FINFO(item)->rep = *cached;
}

#else

void set_label(proto_item *item, const text_t *text)
{
    proto_item_set_text(item, "%s", text->chars);
}

void use_cached_label(proto_item *item _U_, cached_label_t *cached _U_)
{
}

#endif
