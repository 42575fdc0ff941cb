/* Whether anyone will see or filter on a group of fields.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/wanted.h"

static struct {
    const hf_register_info *fields;
    size_t count;
} groups[GROUP_COUNT];

void define_field_group(unsigned group, const hf_register_info *fields, size_t count)
{
    groups[group].fields = fields;
    groups[group].count = count;
}

void start_wanting(dissection_t *dissection)
{
    if (dissection->is_visible)
        dissection->groups_wanted = UINT64_MAX;
    if (dissection->is_visible || !proto_field_is_referenced(dissection->root, proto_asterix007))
        dissection->groups_asked = UINT64_MAX;
}

void ask_for_group(dissection_t *dissection, unsigned group)
{
    /* What proto_field_is_referenced() does, without a call for each of some 300 fields in every packet. */
    unsigned references = HF_REF_TYPE_NONE;
    for (size_t i = 0; i < groups[group].count; i++)
        references |= groups[group].fields[i].hfinfo.ref_type;
    dissection->groups_asked |= UINT64_C(1) << group;
    dissection->groups_wanted |= (uint64_t)(references != HF_REF_TYPE_NONE) << group;
}
