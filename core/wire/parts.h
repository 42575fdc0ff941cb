/* Iterates over the children of a parsed field in the order in which they were sent, whatever the field's
 * form. Begin with parts_of(), and call next_part() until it returns false.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PARTS_H
#define ASTERIX007_PARTS_H

#include "core/wire/scan.h"

typedef struct {
    part_t whole;
    size_t ordinal; /* The index of the next child. */
    size_t offset;  /* The offset in octets of the next subfield or entry. */
} parts_t;

static inline parts_t parts_of(const part_t *whole)
{
    return (parts_t){*whole, 0, 0};
}

/* next_part() calls this for the forms whose children do not lie at fixed places. Do not call it directly. */
bool next_placed_part(parts_t *parts, part_t *part);

static inline bool has_fixed_places(const field_t *field)
{
    return field->spec.form == FORM_GROUP || field->spec.form == FORM_EXTENDED;
}

static inline bool next_part(parts_t *parts, part_t *part)
{
    const field_t *field = parts->whole.field;
    if (!has_fixed_places(field))
        return next_placed_part(parts, part);
    if (parts->ordinal == field->child_count)
        return false;
    *part = (part_t){&field->children[parts->ordinal++], parts->whole.base, parts->whole.length};
    return part->field->first_octet < part->length;
}

static inline const uint8_t *part_start(const part_t *part)
{
    return part->base + part->field->first_octet;
}

static inline size_t part_octets(const part_t *part)
{
    return part->field->octets ? part->field->octets : part->length;
}

static inline size_t compound_fspec_length(const part_t *compound)
{
    return fx_chain_length(whole_span(compound->base, compound->length));
}

/* Returns how many extents of an extended item this edition defines. */
static inline size_t defined_extents(const field_t *extended)
{
    return extended->children[extended->child_count - 1].first_octet + 1U;
}

#endif
