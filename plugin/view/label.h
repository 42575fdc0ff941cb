/* Sets the labels of tree items cheaply. Set a label only where is_label_read() returns true.
 *
 * In the Wireshark series that are tested, the text is written straight into the item, which avoids
 * Wireshark's printf. See WRITES_LABELS_DIRECTLY in compat.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LABEL_H
#define ASTERIX007_LABEL_H

#include "core/format/text.h"
#include "plugin/dissection.h"

/* Returns whether anyone will read the field's label: the tree is visible, or a column shows the field's
 * details. */
static inline bool is_label_read(const dissection_t *dissection, int hf _U_)
{
#if HAS_DETAILS_COLUMNS
    if (!dissection->is_visible && dissection->root && dissection->pinfo->cinfo)
        return proto_registrar_get_nth((unsigned)hf)->ref_type == HF_REF_TYPE_PRINT;
#endif
    return dissection->is_visible;
}

/* Does the same as proto_item_set_text(), but faster. The item must not have a label yet. */
void set_label(proto_item *item, const text_t *text);

/* The label that Wireshark gives to one value of one field. It is NULL until it is first needed. */
typedef item_label_t *cached_label_t;

/* Gives the item the cached label, so that Wireshark need not format it for every item that it prints. The
 * item shares the label with others, so nothing may change or append to the item's text. */
void use_cached_label(proto_item *item, cached_label_t *cached);

#endif
