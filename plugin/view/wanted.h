/* Whether anyone will see or filter on a group of fields; a group that nobody wants is not built.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WANTED_H
#define ASTERIX007_WANTED_H

#include "core/wire/layout.h"
#include "plugin/dissection.h"

/* Each slot is a group; then come these. */
enum {
    GROUP_FSPEC = SLOT_COUNT, /* one for each UAP */
    GROUP_TRANSACTION = GROUP_FSPEC + UAP_COUNT,
    GROUP_ALIASES,
    GROUP_RECORD,
    GROUP_COUNT
};

/* `fields` is the very array that was registered. */
void define_field_group(unsigned group, const hf_register_info *fields, size_t count);

enum {
    NOT_ASKED,
    UNWANTED,
    WANTED
};

typedef struct {
    uint8_t answers[GROUP_COUNT];
} wanted_t;

void start_wanting(wanted_t *wanted, const dissection_t *dissection);
bool is_group_referenced(unsigned group);

static inline bool is_wanted(wanted_t *wanted, unsigned group)
{
    if (wanted->answers[group] == NOT_ASKED)
        wanted->answers[group] = is_group_referenced(group) ? WANTED : UNWANTED;
    return wanted->answers[group] == WANTED;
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
