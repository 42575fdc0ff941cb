/* Interprets an element or a Mode S register within its record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/reading.h"

bool interpret_element(const record_t *record, const part_t *element, reading_t *reading)
{
    const field_t *field = element->field;
    if (!meets_condition(field, element->base) || (field->spec.zero_is_unknown && reading->raw == 0))
        return false;
    if (field->spec.is_reversed)
        reading->raw = reading->raw >> 1 | (reading->raw & 1) << 1;
    if (field->spec.highest_defined && reading->raw > field->spec.highest_defined) {
        reading->defect = "the standard does not define it";
    } else if (field->spec.content == CONTENT_QUANTITY) {
        reading->number = scaled_value(field, reading->raw);
    } else if (field->spec.content == CONTENT_ALTITUDE) {
        int feet = 0;
        reading->defect = decode_altitude(field, reading->raw, is_mode_s_target(record), &feet);
        reading->number = feet;
    }
    return !reading->defect;
}

doubts_t doubts_about(const record_t *record, const field_t *code, const uint8_t *base)
{
    const field_t *v = &code->parent->children[0], *g = v + 1, *l = v + 2;
    bool is_old = l->spec.bits == 1 && raw_value(l, base);
    /* G has no meaning in a smoothed code. The exception is I007/085, whose notes do not say that. */
    bool has_g = raw_value(g, base) && (!is_old || code == known.extended_mode1);
    bool is_corrected = other_meaning(record, g, has_g);
    return (doubts_t){raw_value(v, base) != v->spec.usual, has_g && !is_corrected, is_corrected, is_old};
}

advisory_format_t format_of_advisory(const uint8_t *advisory)
{
    uint64_t format = raw_value(known.advisory_format, advisory);
    return format < ADVISORY_UNASSIGNED ? (advisory_format_t)format : ADVISORY_UNASSIGNED;
}

bool is_format_in_doubt(const record_t *record, const uint8_t *advisory)
{
    bool has_acas_x = record_value_or_zero(record, known.acas_x_populated) &&
                      record_value_or_zero(record, known.acas_x_version);
    return format_of_advisory(advisory) == ADVISORY_UNASSIGNED ||
           (format_of_advisory(advisory) == ADVISORY_TCAS && has_acas_x);
}

carried_register_t carried_register(const part_t *carrier)
{
    uint8_t first_octet = carrier->base[0];
    uint8_t address =
        carrier->field->spec.carries == CARRIES_ADVISORY ? REGISTER_ADVISORY : carrier->base[REGISTER_OCTETS];
    if (address == REGISTER_BROADCAST && mode_s_registers[first_octet].begins_with_address)
        address = first_octet;

    carried_register_t carried = {address, {NULL, carrier->base, REGISTER_OCTETS}, NO_FINDING};
    if (mode_s_registers[address].begins_with_address && first_octet != address)
        carried.refusal = FINDING_REGISTER_MISMATCH;
    else if (address == REGISTER_ADVISORY)
        carried.content.field = advisory_layouts[format_of_advisory(carrier->base)];
    else
        carried.content.field = register_layouts[address];
    return carried;
}

bool next_listed_register(const record_t *record, const uint8_t **octet, uint8_t *bds)
{
    const part_t *list = record_item(record, is_request(record->type) ? &item_440 : &item_250);
    if (!list)
        return false;
    const field_t *entry = &list->field->children[REPETITIVE_ENTRY];
    size_t offset = (*octet ? (size_t)(*octet - list->base) : 0) + entry->octets;
    if (offset >= list->length)
        return false;
    *octet = list->base + offset;
    *bds = entry->spec.carries
               ? carried_register(&(part_t){entry, *octet - REGISTER_OCTETS, entry->octets}).address
               : **octet;
    return true;
}

bool is_advisory_active(const uint8_t *advisory)
{
    advisory_format_t format = format_of_advisory(advisory);
    if (format == ADVISORY_UNASSIGNED || raw_value(known.terminated, advisory))
        return false;
    if (format == ADVISORY_ACAS_X)
        return raw_value(known.strength, advisory);
    return raw_value(known.single_sense, advisory) || raw_value(known.multiple_threats, advisory);
}

static const uint8_t *better_advisory(const uint8_t *best, const part_t *carrier)
{
    carried_register_t carried = carried_register(carrier);
    if (carried.address != REGISTER_ADVISORY || !carried.content.field ||
        format_of_advisory(carrier->base) == ADVISORY_UNASSIGNED)
        return best;
    return !best || (!is_advisory_active(best) && is_advisory_active(carrier->base)) ? carrier->base : best;
}

const uint8_t *record_advisory(const record_t *record)
{
    const part_t *report = record_item(record, &item_260);
    const uint8_t *best = report ? better_advisory(NULL, report) : NULL;
    const part_t *entries = record_item(record, &item_250);
    if (!entries)
        return best;
    part_t entry;
    for (parts_t parts = parts_of(entries); next_part(&parts, &entry);) {
        if (entry.field->spec.carries)
            best = better_advisory(best, &entry);
    }
    return best;
}

const char *emergency_code_meaning(const record_t *record)
{
    switch (record_value_or_zero(record, known.mode3a)) {
    case 07500:
        return "unlawful interference";
    case 07600:
        return "radio failure";
    case 07700:
        return "general emergency";
    default:
        return NULL;
    }
}

unsigned find_condition(const record_t *record, unsigned first, unsigned last)
{
    const part_t *conditions = record_item(record, &item_030);
    for (size_t i = 0; conditions && i < conditions->length; i++) {
        unsigned code = (unsigned)raw_value(known.condition, conditions->base + i);
        if (code >= first && code <= last)
            return code;
    }
    return 0;
}

unsigned reject_code(const record_t *reject)
{
    unsigned code = find_condition(reject, CODE_FIRST_REJECT, CODE_DUPLICATED_REQUEST);
    return code ? code : find_condition(reject, 1, UINT8_MAX);
}

const uint8_t *record_subfield(const record_t *record, const field_t *subfield)
{
    const part_t *compound = record_item(record, subfield);
    if (!compound)
        return NULL;
    part_t part;
    for (parts_t parts = parts_of(compound); next_part(&parts, &part);) {
        if (part.field == subfield)
            return part.base;
    }
    return NULL;
}

bool result_flag(const record_t *record, const field_t *flag)
{
    const uint8_t *result = record_subfield(record, flag->parent);
    return result && raw_value(flag, result);
}

bool is_detection(const record_t *report)
{
    uint32_t type = 0;
    return !record_value(report, known.detection_type, &type) || type != 0;
}

bool record_client(const record_t *record, uint32_t *station)
{
    return record->type != TYPE_UNKNOWN &&
           record_value(record, is_request(record->type) ? known.source : known.destination, station);
}

bool record_sensor(const record_t *record, uint32_t *station)
{
    return record->type != TYPE_UNKNOWN &&
           record_value(record, is_request(record->type) ? known.destination : known.source, station);
}
