/* Whether anyone will see or filter on a group of fields; a group that nobody wants is not built.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WANTED_H
#define ASTERIX007_WANTED_H

#include "core/wire/layout.h"
#include "plugin/dissection.h"

/* Each item's slot is a group; then come these. */
enum {
    GROUP_REGISTERS = ITEM_COUNT,
    GROUP_FSPEC,
    GROUP_TRANSACTION,
    GROUP_ALIASES,
    GROUP_COUNT
};

/* `fields` is the very array that was registered. */
void define_field_group(unsigned group, const hf_register_info *fields, size_t count);

typedef struct {
    uint64_t asked, wanted; /* a bit for each group */
} wanted_t;

wanted_t start_wanting(const dissection_t *dissection);
void ask_for_group(wanted_t *answers, unsigned group);

static inline bool is_wanted(wanted_t *answers, unsigned group)
{
    if (!(answers->asked >> group & 1))
        ask_for_group(answers, group);
    return answers->wanted >> group & 1;
}

/* In both: an unwanted field comes back as its parent, which must not be marked. */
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
