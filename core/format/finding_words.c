/* Writes the message for a finding in a record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/finding_words.h"

#include "core/format/item_words.h"

#define NAME_FAULT(kind, name, summary) [FINDING_##kind] = {name, summary},
const fault_name_t fault_names[FINDING_KINDS] = {EACH_FAULT(NAME_FAULT)};

static void add_remaining(text_t *text, size_t octets)
{
    text_add_formatted(text, "; %zu remain%s in the block", octets, by_count(octets, "s", ""));
}

static void explain_endless_chain(text_t *text, const finding_t *fault)
{
    text_add_formatted(text, "%s runs past the block: FX is still set after %zu octet%s",
                       fault->kind == FINDING_FX_OVERRUN ? "" : " FSPEC", fault->remaining,
                       by_count(fault->remaining, "", "s"));
}

static void explain_record(text_t *text, const record_t *record, const finding_t *finding)
{
    unsigned value = (unsigned)finding->value;
    switch (finding->kind) {
    case FINDING_SPARE_FRN:
        text_add_formatted(text, "The record flags FRN %u, which has no item in the %s UAP", value,
                           is_request(record->type) ? "uplink" : "downlink");
        break;
    case FINDING_UAP_TYPE_MISSING:
        text_add_formatted(
            text, "The record has no I007/410, so its UAP is not known and FRN %u cannot be decoded", value);
        break;
    case FINDING_EMPTY_RECORD:
        text_add(text, "The record is empty: its FSPEC flags no item");
        break;
    case FINDING_TYPE_MISSING:
        text_add(text, "The record has no I007/410 (message type)");
        break;
    default:
        text_add(text, "The record's");
        explain_endless_chain(text, finding);
    }
}

static void explain_fault(text_t *text, const finding_t *fault)
{
    unsigned value = (unsigned)fault->value;
    switch (fault->kind) {
    case FINDING_FSPEC_OVERRUN:
    case FINDING_FX_OVERRUN:
        explain_endless_chain(text, fault);
        break;
    case FINDING_ITEM_OVERRUN:
        text_add_formatted(text, " needs %s%u octet%s", fault->field->octets ? "" : "at least ", value,
                           by_count(value, "", "s"));
        add_remaining(text, fault->remaining);
        break;
    case FINDING_REP_OVERRUN: {
        unsigned octets = value * fault->field->children[REPETITIVE_ENTRY].octets;
        text_add_formatted(text, " announces %u entr%s, %u octet%s", value, by_count(value, "y", "ies"),
                           octets, by_count(octets, "", "s"));
        add_remaining(text, fault->remaining - 1);
        break;
    }
    case FINDING_EXPLICIT_OVERRUN:
        text_add_formatted(text, " announces %u octets", value);
        add_remaining(text, fault->remaining);
        break;
    case FINDING_EXPLICIT_ZERO:
        text_add(text, " has length 0; the length counts its own octet, so it is at least 1");
        break;
    case FINDING_SPARE_SUBFIELD:
        text_add_formatted(text, " flags subfield position %u, which is spare and has no known size", value);
        break;
    default:
        text_add_formatted(
            text, " is %u, an unknown message type, so the UAP is not known and FRN %u cannot be decoded",
            *fault->at, value);
    }
}

static void add_amount(text_t *text, const field_t *quantity, double number)
{
    text_add_decimal(text, number, quantity->brief_decimals);
    text_add(text, quantity->spec.unit);
}

static void explain_range(text_t *text, const field_t *quantity, uint64_t raw)
{
    const limits_t *limits = &quantity->spec.limits;
    double number = scaled_value(quantity, raw);
    bool too_low = limits->has_min && number < limits->min;
    text_add(text, " is ");
    add_amount(text, quantity, number);
    text_add(text, "; it must be ");
    if (too_low)
        text_add(text, "at least ");
    else
        text_add(text, limits->max_excluded ? "below " : "at most ");
    add_amount(text, quantity, too_low ? limits->min : limits->max);
}

static void explain_callsign(text_t *text, const field_t *element, uint64_t raw)
{
    char callsign[ICAO_CHARACTERS + 1];
    unsigned count = icao_text(element, raw, callsign);
    text_add_formatted(text, " has %u unassigned character code%s, shown as ? in \"%s\"", count,
                       by_count(count, "", "s"), callsign);
}

static void explain_altitude(text_t *text, const finding_t *finding)
{
    if (finding->reason) {
        text_add_formatted(text, " cannot be decoded from the code 0x%03X: %s", (unsigned)finding->value,
                           finding->reason);
        return;
    }
    text_add(text, " is ");
    add_raw_value(text, finding->field, finding->value);
    text_add(text, "; at that height, altitude codes have steps of 100 ft");
}

static void explain_remark(text_t *text, const record_t *record, const finding_t *finding)
{
    const field_t *field = finding->field;
    unsigned value = (unsigned)finding->value;
    switch (finding->kind) {
    case FINDING_OUT_OF_RANGE:
        explain_range(text, field, finding->value);
        break;
    case FINDING_REQUEST_ZERO:
        text_add(text, " is 0; request numbers begin at 1, and a sensor rejects 0");
        break;
    case FINDING_CODE_ZERO:
        text_add(text, " is 0, a code that is never used");
        break;
    case FINDING_REP_ZERO:
        text_add(text, " has a REP of 0, and so no entries");
        break;
    case FINDING_TYPE_UNKNOWN:
        text_add_formatted(text, " is %u, an unknown message type", value);
        break;
    case FINDING_ERR_WITHOUT_REF:
        text_add(text, " says that the range is in the REF, but the record has no REF");
        break;
    case FINDING_SPARE_BITS:
        text_add(text, " bits are set: ");
        text_add_digits(text, value, 2, field->spec.bits);
        break;
    case FINDING_LATER_EXTENT:
        text_add_formatted(text, " has %u octets; edition 1.12 defines %zu", value, defined_extents(field));
        break;
    case FINDING_CALLSIGN:
        explain_callsign(text, field, finding->value);
        break;
    case FINDING_ERR_WITHOUT_040:
        text_add(text, " says that the range is in the REF. I007/040 must then be sent too, but is missing");
        break;
    case FINDING_MISSING_230:
        text_add_formatted(text, field == &item_220 ? " is %06X" : " is %u", value);
        text_add(text, ", a Mode S target, and the report has no I007/230");
        break;
    case FINDING_MISSING_XPP:
        text_add(text, " is set, but I007/020/XPP is not. XPP must be set for an X-pulse in any mode");
        break;
    case FINDING_SPI_MISMATCH:
        text_add_formatted(text, " is %u, which means %s, but I007/020/SPI is %u", value,
                           value >= STAT_FIRST_SPI ? "SPI" : "no SPI", value < STAT_FIRST_SPI);
        break;
    case FINDING_MISPLACED_CODE:
        text_add_formatted(text, " is %u, which belongs in %s; this record is of type %s", value,
                           value >= CODE_FIRST_REJECT      ? "a Reject"
                           : value >= CODE_FIRST_AMBIGUOUS ? "an Acknowledge"
                                                           : "a Target Report",
                           label_of(&item_410, record->type));
        break;
    case FINDING_CANCELLED_POSITION:
        text_add(text, " ends a track without a detection; I007/040 should then be absent, but is present");
        break;
    case FINDING_ALTITUDE_CODE:
        explain_altitude(text, finding);
        break;
    case FINDING_REGISTER_MISMATCH:
        text_add_formatted(text,
                           " holds register %X,%X, which must begin with 0x%02X, not 0x%02X; not decoded",
                           value >> 4, value & 0xf, value, *finding->at);
        break;
    case FINDING_ACAS_X:
        if (value == ADVISORY_TCAS)
            text_add(text,
                     " holds register 3,0 in the format of TCAS II, though I007/020/ACASVX says ACAS X");
        else
            text_add_formatted(text, " holds register 3,0 in format %u, which is not assigned; not decoded",
                               value);
        break;
    case FINDING_EMERGENCY:
        text_add_formatted(text, " is %o: %s", value, finding->reason);
        if (field == known.mode3a)
            add_doubts(text, record, field, record_item(record, field)->base);
        break;
    case FINDING_ADVISORY:
        text_add(text, " holds an active ACAS advisory: ");
        add_advisory(text, record, finding->at);
        break;
    default:
        if (label_of(field, value))
            text_add_formatted(text, " is %u, which the standard calls \"%s\"", value,
                               label_of(field, value));
        else
            text_add_formatted(text, " is %u, which the standard does not define", value);
    }
}

void explain_finding(text_t *text, const record_t *record, const finding_t *finding)
{
    if (!finding->field) {
        explain_record(text, record, finding);
        return;
    }
    add_path(text, finding->field);
    if (finding->kind == record->fault.kind)
        explain_fault(text, finding);
    else
        explain_remark(text, record, finding);
}
