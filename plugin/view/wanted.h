/* Decides whether anyone will see or filter on a group of fields, so that unwanted groups are not built.
 *
 * In a visible tree, every group is wanted. Otherwise a group is wanted if a filter, a column or a tap refers
 * to one of its fields. Each group is checked at most once in a call of the dissector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WANTED_H
#define ASTERIX007_WANTED_H

#include "core/wire/layout.h"
#include "plugin/dissection.h"

/* The numbers of the groups. Those below SLOT_COUNT are the slots of the items and the Mode S registers. */
enum {
    GROUP_FSPEC = SLOT_COUNT, /* Each UAP has a group for its FSPEC, from this number on. */
    GROUP_TRANSACTION = GROUP_FSPEC + UAP_COUNT,
    GROUP_ALIASES,
    GROUP_RECORD,
    GROUP_COUNT
};

/* Assigns fields to a group. `fields` must be the array that was registered, and not a copy. */
void define_field_group(unsigned group, const hf_register_info *fields, size_t count);

enum {
    NOT_ASKED,
    UNWANTED,
    WANTED
};

/* Caches NOT_ASKED, UNWANTED or WANTED for each group. */
typedef struct {
    uint8_t answers[GROUP_COUNT];
} wanted_t;

void init_wanted(wanted_t *wanted, const dissection_t *dissection);
/* Returns whether anything refers to a field of the group. Use is_wanted(), which caches the answer. */
bool is_group_referenced(unsigned group);

static inline bool is_wanted(wanted_t *wanted, unsigned group)
{
    if (wanted->answers[group] == NOT_ASKED)
        wanted->answers[group] = is_group_referenced(group) ? WANTED : UNWANTED;
    return wanted->answers[group] == WANTED;
}

/* These two functions mark an item unless it is its own parent. Wireshark returns the parent in place of a
 * field that nobody wants, and the parent must not be marked. */
static inline void mark_hidden(proto_item *item, const proto_tree *parent)
{
    if (item != parent)
        proto_item_set_hidden(item);
}

static inline void mark_generated(proto_item *item, const proto_tree *parent)
{
    if (item != parent)
        proto_item_set_generated(item);
}

#endif
