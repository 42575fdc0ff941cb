/* Checks a parsed record against the rules that the specification states.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/check.h"

#include "core/wire/reading.h"

typedef struct {
    const record_t *record;
    finding_sink_t sink;
    void *user_data;
} checker_t;

static void report(const checker_t *checker, finding_kind_t kind, const part_t *part, uint64_t value,
                   const char *reason)
{
    finding_t finding = {.kind = kind, .at = checker->record->data, .value = value, .reason = reason};
    if (part) {
        finding.field = part->field;
        finding.at = part_start(part);
    }
    checker->sink(&finding, checker->user_data);
}

static void report_element(const checker_t *checker, finding_kind_t kind, const field_t *element,
                           const char *reason)
{
    part_t part = *record_item(checker->record, element);
    part.field = element;
    report(checker, kind, &part, raw_value(element, part.base), reason);
}

static finding_kind_t value_finding(const field_t *field, uint64_t raw)
{
    if (field->spec.content == CONTENT_SPARE)
        return raw ? FINDING_SPARE_BITS : NO_FINDING;
    if (field->spec.content == CONTENT_ICAO) {
        char text[ICAO_CHARACTERS + 1];
        return icao_text(field, raw, text) ? FINDING_CALLSIGN : NO_FINDING;
    }
    if (!within_limits(field, raw)) {
        if (field == known.request_number)
            return FINDING_REQUEST_ZERO;
        return field == known.condition ? FINDING_CODE_ZERO : FINDING_OUT_OF_RANGE;
    }
    /* An unknown message type has findings of its own, which depend on the rest of the record. */
    if (is_unassigned(field, raw) && field != &item_410 &&
        field->parent != advisory_layouts[ADVISORY_UNASSIGNED])
        return FINDING_UNDEFINED_VALUE;
    return NO_FINDING;
}

static void check_element(const checker_t *checker, const part_t *element)
{
    reading_t reading;
    finding_kind_t kind = NO_FINDING;
    if (element->field == known.acas_x_version && !raw_value(known.acas_x_populated, element->base))
        return;
    if (read_element(checker->record, element, &reading))
        kind = value_finding(element->field, reading.raw);
    else if (reading.defect)
        kind = element->field->spec.content == CONTENT_ALTITUDE ? FINDING_ALTITUDE_CODE
                                                                : FINDING_UNDEFINED_VALUE;
    if (kind)
        report(checker, kind, element, reading.raw, reading.defect);
}

static void check_part(const checker_t *checker, const part_t *part);

/* Skips the call of check_part() for a field that cannot be faulty or whose value is in its valid range. That
 * is true of most fields. */
static inline void check_if_needed(const checker_t *checker, const part_t *part)
{
    const field_t *field = part->field;
    if (field->can_be_faulty &&
        (!field->valid_count || raw_value(field, part->base) - field->first_valid >= field->valid_count))
        check_part(checker, part);
}

static void check_register(const checker_t *checker, const part_t *carrier)
{
    carried_register_t carried = carried_register(carrier);
    if (carried.refusal)
        report(checker, carried.refusal, carrier, carried.address, NULL);
    if (!carried.content.field)
        return;
    if (carried.address == REGISTER_ADVISORY && is_format_in_doubt(checker->record, carrier->base))
        report(checker, FINDING_ACAS_X, carrier, raw_value(known.advisory_format, carrier->base), NULL);
    check_if_needed(checker, &carried.content);
    if (carried.address == REGISTER_ADVISORY && is_advisory_active(carrier->base))
        report(checker, FINDING_ADVISORY, &carried.content, 0, NULL);
}

static void check_children(const checker_t *checker, const part_t *whole)
{
    part_t child = {whole->field->first_to_check, whole->base, whole->length};
    if (has_fixed_places(whole->field)) {
        for (; child.field && child.field->first_octet < whole->length;
             child.field = child.field->next_to_check)
            check_if_needed(checker, &child);
        return;
    }
    for (parts_t parts = parts_of(whole); next_part(&parts, &child);)
        check_if_needed(checker, &child);
}

static void check_part(const checker_t *checker, const part_t *part)
{
    const field_t *field = part->field;
    if (field->spec.carries)
        check_register(checker, part);
    if (field->spec.form == FORM_ELEMENT) {
        check_element(checker, part);
        return;
    }
    if (field->spec.form == FORM_REPETITIVE && part->base[0] == 0)
        report(checker, FINDING_REP_ZERO, part, 0, NULL);
    if (field->spec.form == FORM_EXTENDED && part->length > defined_extents(field))
        report(checker, FINDING_LATER_EXTENT, part, part->length, NULL);
    check_children(checker, part);
}

static void check_emergencies(const checker_t *checker)
{
    const char *meaning = emergency_code_meaning(checker->record);
    if (meaning)
        report_element(checker, FINDING_EMERGENCY, known.mode3a, meaning);
    if (record_value_or_zero(checker->record, known.military_emergency))
        report_element(checker, FINDING_EMERGENCY, known.military_emergency, "military emergency");
}

/* These rules are about what is absent, so they need the whole record. */
static void check_completeness(const checker_t *checker)
{
    const record_t *record = checker->record;
    const part_t *type = record_item(record, &item_410);
    if (record->item_count == 0)
        report(checker, FINDING_EMPTY_RECORD, NULL, 0, NULL);
    else if (!type)
        report(checker, FINDING_TYPE_MISSING, NULL, 0, NULL);
    else if (record->type == TYPE_UNKNOWN)
        report_element(checker, FINDING_TYPE_UNKNOWN, &item_410, NULL);

    if (record_value_or_zero(record, known.extended_range)) {
        if (!record_item(record, &item_ref))
            report_element(checker, FINDING_ERR_WITHOUT_REF, known.extended_range, NULL);
        if (!record_item(record, &item_040))
            report_element(checker, FINDING_ERR_WITHOUT_040, known.extended_range, NULL);
    }
    if (record->type == TYPE_REPORT && !record_item(record, &item_230)) {
        if (is_mode_s_target(record))
            report_element(checker, FINDING_MISSING_230, known.detection_type, NULL);
        else if (record_item(record, &item_220))
            report_element(checker, FINDING_MISSING_230, &item_220, NULL);
    }
}

static bool is_code_for(message_type_t type, unsigned code)
{
    if (code >= CODE_FIRST_REJECT)
        return type == TYPE_REJECT;
    if (code >= CODE_FIRST_AMBIGUOUS)
        return type == TYPE_ACKNOWLEDGE;
    /* The other codes are about a target. A Finished or a Completed may use them to say why it has no
     * target. */
    return type != TYPE_REJECT && type != TYPE_ACKNOWLEDGE;
}

static void check_conditions(const checker_t *checker)
{
    const part_t *conditions = record_item(checker->record, &item_030);
    for (size_t i = 0; conditions && i < conditions->length; i++) {
        unsigned code = (unsigned)raw_value(known.condition, conditions->base + i);
        if (code && label_of(known.condition, code) && !is_code_for(checker->record->type, code))
            report(checker, FINDING_MISPLACED_CODE, &(part_t){known.condition, conditions->base + i, 1}, code,
                   NULL);
    }
}

static void check_flight_level(const checker_t *checker)
{
    uint32_t raw;
    if (!record_value(checker->record, known.flight_level, &raw) || raw % 4 == 0)
        return;
    double feet = 100 * scaled_value(known.flight_level, raw);
    if ((feet < LOWEST_FINE_ALTITUDE || feet > HIGHEST_FINE_ALTITUDE) &&
        within_limits(known.flight_level, raw))
        report_element(checker, FINDING_ALTITUDE_CODE, known.flight_level, NULL);
}

static void check_x_pulses(const checker_t *checker)
{
    const record_t *record = checker->record;
    const uint8_t *pulses = record_subfield(record, known.x_pulses);
    if (!pulses || record_value_or_zero(record, known.x_pulse))
        return;
    for (const field_t *pulse = known.x_pulses->children;
         pulse < known.x_pulses->children + known.x_pulses->child_count; pulse++) {
        if (pulse->spec.content != CONTENT_SPARE && raw_value(pulse, pulses)) {
            report(checker, FINDING_MISSING_XPP, &(part_t){pulse, pulses, 1}, 1, NULL);
            return;
        }
    }
}

/* Checks the rules that relate one item to another. */
static void check_agreement(const checker_t *checker)
{
    const record_t *record = checker->record;
    uint32_t spi, status;
    if (record_value(record, known.spi, &spi) && record_value(record, known.flight_status, &status) &&
        status <= STAT_LAST_SPI && spi != (status >= STAT_FIRST_SPI))
        report_element(checker, FINDING_SPI_MISMATCH, known.flight_status, NULL);
    if (!is_detection(record) && record_value_or_zero(record, known.track_end) &&
        record_item(record, &item_040))
        report_element(checker, FINDING_CANCELLED_POSITION, known.track_end, NULL);
    check_x_pulses(checker);
    check_conditions(checker);
}

void check_record(const record_t *record, finding_sink_t sink, void *user_data)
{
    const checker_t checker = {record, sink, user_data};
    for (size_t i = 0; i < record->item_count; i++)
        check_if_needed(&checker, &record->items[i]);
    check_emergencies(&checker);
    check_flight_level(&checker);
    check_agreement(&checker);
    if (record->fault.kind == NO_FINDING)
        check_completeness(&checker);
    else if (record->fault.kind != NOT_CAPTURED)
        sink(&record->fault, user_data);
}
