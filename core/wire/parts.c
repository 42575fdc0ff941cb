/* Steps through compound and repetitive fields.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/parts.h"

static bool next_subfield(parts_t *parts, part_t *part)
{
    const part_t *whole = &parts->whole;
    size_t fspec_length = compound_fspec_length(whole);
    if (parts->ordinal == 0)
        parts->offset = fspec_length;
    while (parts->ordinal < whole->field->child_count && parts->ordinal < fspec_length * FSPEC_BITS) {
        size_t ordinal = parts->ordinal++;
        if (!is_flagged(whole->base, ordinal))
            continue;
        if (parts->offset == whole->length)
            return false;
        /* scan_record() has already decided how many octets are usable, so whatever is missing here counts as
         * not captured. */
        span_t rest = {whole->base + parts->offset, whole->length - parts->offset, SIZE_MAX};
        finding_t fault = {.kind = NO_FINDING};
        const field_t *subfield = &whole->field->children[ordinal];
        *part = (part_t){subfield, rest.data, measure(subfield, rest, &fault)};
        parts->offset += part->length;
        return true;
    }
    return false;
}

static bool next_counted_part(parts_t *parts, part_t *part)
{
    const part_t *whole = &parts->whole;
    const field_t *child = &whole->field->children[parts->offset ? REPETITIVE_ENTRY : REPETITIVE_REP];
    *part = (part_t){child, whole->base + parts->offset, child->octets};
    parts->offset += child->octets;
    return true;
}

static bool next_chained_part(parts_t *parts, part_t *part)
{
    const part_t *whole = &parts->whole;
    *part = (part_t){&whole->field->children[parts->ordinal++], whole->base + parts->offset, 1};
    if (parts->ordinal == whole->field->child_count) {
        parts->ordinal = 0;
        parts->offset++;
    }
    return true;
}

bool next_placed_part(parts_t *parts, part_t *part)
{
    if (parts->offset >= parts->whole.length)
        return false;
    switch (parts->whole.field->spec.form) {
    case FORM_COMPOUND:
        return next_subfield(parts, part);
    case FORM_REPETITIVE:
        return next_counted_part(parts, part);
    case FORM_REPETITIVE_FX:
        return next_chained_part(parts, part);
    default:
        return false;
    }
}
