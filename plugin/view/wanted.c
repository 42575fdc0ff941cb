/* Keeps the groups of fields, and checks Wireshark's references to them.
 *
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

void init_wanted(wanted_t *wanted, const dissection_t *dissection)
{
    int answer = WANTED;
    if (!dissection->is_visible)
        answer = proto_field_is_referenced(dissection->root, proto_asterix007) ? NOT_ASKED : UNWANTED;
    memset(wanted->answers, answer, sizeof wanted->answers);
}

bool is_group_referenced(unsigned group)
{
    /* This does what proto_field_is_referenced() does, without a call for each of some 200 fields in every
     * packet. */
    unsigned references = HF_REF_TYPE_NONE;
    for (size_t i = 0; i < groups[group].count; i++)
        references |= groups[group].fields[i].hfinfo.ref_type;
    return references != HF_REF_TYPE_NONE;
}
