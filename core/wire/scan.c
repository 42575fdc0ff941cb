/* Parses a record, to find where each of its items lies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/scan.h"

#include <string.h>

size_t fx_chain_length(span_t rest)
{
    for (size_t i = 0; i < rest.captured; i++) {
        if (!(rest.data[i] & 1))
            return i + 1;
    }
    return 0;
}

/* Returns whether `needed` octets can be read. If not, the fault is `kind` when the octets were never sent,
 * and NOT_CAPTURED when only the capture lacks them. */
static bool require(size_t needed, span_t rest, finding_kind_t kind, const field_t *field, uint64_t value,
                    finding_t *fault)
{
    if (needed <= rest.captured)
        return true;
    *fault = (finding_t){.kind = needed > rest.length ? kind : NOT_CAPTURED,
                         .field = field,
                         .at = rest.data,
                         .value = value,
                         .remaining = rest.length};
    return false;
}

static size_t measure_chain(const field_t *field, span_t rest, finding_kind_t kind, finding_t *fault)
{
    size_t length = fx_chain_length(rest);
    if (!length)
        require(rest.captured + 1, rest, kind, field, 0, fault);
    return length;
}

/* The entries before the cut of a snap length are still usable. Those of a list that overruns its block are
 * not: its count or its FX bits are wrong, so what looks like an entry may be the next item. */
static size_t measure_fx_list(const field_t *field, span_t rest, finding_t *fault)
{
    size_t length = measure_chain(field, rest, FINDING_FX_OVERRUN, fault);
    return fault->kind == NOT_CAPTURED ? rest.captured : length;
}

static size_t measure_counted_list(const field_t *field, span_t rest, finding_t *fault)
{
    size_t entry = field->children[REPETITIVE_ENTRY].octets;
    size_t length = 1 + rest.data[0] * entry;
    if (require(length, rest, FINDING_REP_OVERRUN, field, rest.data[0], fault))
        return length;
    return fault->kind == NOT_CAPTURED ? rest.captured - (rest.captured - 1) % entry : 0;
}

static size_t measure_explicit(const field_t *field, span_t rest, finding_t *fault)
{
    size_t length = rest.data[0];
    if (length == 0)
        *fault = (finding_t){.kind = FINDING_EXPLICIT_ZERO, .field = field, .at = rest.data};
    return require(length, rest, FINDING_EXPLICIT_OVERRUN, field, length, fault) ? length : 0;
}

static size_t measure_compound(const field_t *field, span_t rest, finding_t *fault)
{
    size_t fspec_length = measure_chain(field, rest, FINDING_FSPEC_OVERRUN, fault);
    size_t length = fspec_length;
    for (size_t ordinal = 0; ordinal < fspec_length * FSPEC_BITS && !fault->kind; ordinal++) {
        if (!is_flagged(rest.data, ordinal))
            continue;
        if (ordinal < field->child_count && field->children[ordinal].spec.form != FORM_SPARE_SUBFIELD)
            length += measure(&field->children[ordinal], span_after(rest, length), fault);
        else
            *fault = (finding_t){
                .kind = FINDING_SPARE_SUBFIELD, .field = field, .at = rest.data, .value = ordinal + 1};
    }
    return length;
}

size_t measure_by_form(const field_t *field, span_t rest, finding_t *fault)
{
    size_t least = field->octets ? field->octets : 1;
    if (!require(least, rest, FINDING_ITEM_OVERRUN, field, least, fault))
        return 0;
    switch (field->spec.form) {
    case FORM_REPETITIVE:
        return measure_counted_list(field, rest, fault);
    case FORM_EXPLICIT:
        return measure_explicit(field, rest, fault);
    case FORM_COMPOUND:
        return measure_compound(field, rest, fault);
    default:
        return measure_fx_list(field, rest, fault);
    }
}

static finding_t unreadable_frn(const record_t *record, size_t frn)
{
    const part_t *type = record_item(record, &item_410);
    finding_t fault = {.kind = FINDING_SPARE_FRN, .at = record->data, .value = frn};
    if (!type) {
        fault.kind = FINDING_UAP_TYPE_MISSING;
    } else if (record->type == TYPE_UNKNOWN) {
        fault.kind = FINDING_UAP_TYPE_UNKNOWN;
        fault.field = type->field;
        fault.at = type->base;
    }
    return fault;
}

void scan_record(span_t rest, record_t *record)
{
    record->data = rest.data;
    record->type = TYPE_UNKNOWN;
    record->fault.kind = NO_FINDING;
    record->item_count = 0;
    memset(record->place, 0, sizeof record->place);
    record->fspec_length = measure_chain(NULL, rest, FINDING_FSPEC_OVERRUN, &record->fault);

    const uap_t *uap = &uaps[UAP_SHARED];
    span_t left = span_after(rest, record->fspec_length);
    for (size_t octet = 0; octet < record->fspec_length && !record->fault.kind; octet++) {
        size_t ordinal = octet * FSPEC_BITS;
        for (uint8_t flags = rest.data[octet] & 0xfe; flags && !record->fault.kind; flags <<= 1, ordinal++) {
            if (!(flags & 0x80))
                continue;
            const field_t *item = ordinal < uap->count ? uap->items[ordinal] : NULL;
            if (!item) {
                record->fault = unreadable_frn(record, ordinal + 1);
                break;
            }
            size_t length = measure(item, left, &record->fault);
            if (!length)
                break;
            record->items[record->item_count++] = (part_t){item, left.data, length};
            record->place[item->slot] = (uint8_t)record->item_count;
            if (item == &item_410 && left.data[0] < TYPE_UNKNOWN) {
                record->type = (message_type_t)left.data[0];
                uap = &uaps[uap_for(record->type)];
            }
            left = span_after(left, length);
        }
    }
    record->length = (size_t)(left.data - rest.data);
}

size_t valid_record_length(span_t rest)
{
    const uint8_t *type = peek_shared_item(rest, &item_410);
    const uap_t *uap = &uaps[uap_for(type && *type < TYPE_UNKNOWN ? (message_type_t)*type : TYPE_UNKNOWN)];
    const size_t fspec_length = fx_chain_length(rest);
    size_t length = fspec_length;
    finding_t fault = {0};
    for (size_t octet = 0; octet < fspec_length; octet++) {
        for (unsigned flags = rest.data[octet] >> 1; flags;) {
            if (octet >= MAX_FSPEC_OCTETS)
                return 0;
            const fspec_step_t *step = &uap->steps[octet][flags];
            length += step->fixed_octets;
            if (step->has_spare_frn || length > rest.captured)
                return 0;
            if (step->variable_item)
                length += measure_by_form(step->variable_item, span_after(rest, length), &fault);
            flags = step->later_flags;
        }
    }
    return fault.kind ? 0 : length;
}

const uint8_t *peek_shared_item(span_t rest, const field_t *item)
{
    const uap_t *uap = &uaps[UAP_SHARED];
    size_t offset = fx_chain_length(rest);
    for (size_t ordinal = 0; offset && ordinal < uap->count; ordinal++) {
        if (!is_flagged(rest.data, ordinal))
            continue;
        if (uap->items[ordinal] == item)
            return offset + item->octets <= rest.captured ? rest.data + offset : NULL;
        offset += uap->items[ordinal]->octets;
    }
    return NULL;
}
