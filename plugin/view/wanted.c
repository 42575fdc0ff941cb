/* Whether anyone will see or filter on a group of fields.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/wanted.h"

static struct {
    const hf_register_info *fields;
    size_t count;
} groups[GROUP_COUNT];

void define_field_group(unsigned group, const hf_register_info *fields, size_t count)
{
    groups[group].fields = fields;
    groups[group].count = count;
}

wanted_t start_wanting(const dissection_t *dissection)
{
    if (dissection->is_visible)
        return (wanted_t){UINT64_MAX, UINT64_MAX};
    return (wanted_t){proto_field_is_referenced(dissection->root, proto_asterix007) ? 0 : UINT64_MAX, 0};
}

void ask_for_group(wanted_t *answers, unsigned group)
{
    /* What proto_field_is_referenced() does, without a call for each of some 300 fields in every packet. */
    unsigned references = HF_REF_TYPE_NONE;
    for (size_t i = 0; i < groups[group].count; i++)
        references |= groups[group].fields[i].hfinfo.ref_type;
    answers->asked |= UINT64_C(1) << group;
    answers->wanted |= (uint64_t)(references != HF_REF_TYPE_NONE) << group;
}
