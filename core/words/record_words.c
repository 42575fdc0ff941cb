/* What a record says, in one line.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/words/record_words.h"

#include "core/words/item_words.h"

#include <string.h>

const char *message_name(message_type_t type)
{
    static const char *const short_names[TYPE_UNKNOWN + 1] = {
        [TYPE_REQUEST_A] = "Request A",     [TYPE_REQUEST_B] = "Request B",  [TYPE_REQUEST_C] = "Request C",
        [TYPE_REQUEST_BDS] = "BDS Request", [TYPE_UNKNOWN] = "Unknown type",
    };
    return short_names[type] ? short_names[type] : label_of(&item_410, type);
}

/* The specification does not tie a request type to its items, so this goes by the items. */
static const char *request_aim(const record_t *record)
{
    if (record_item(record, &item_420))
        return " (window)";
    if (record_item(record, &item_040) || record_item(record, &item_042))
        return " (position)";
    return record_item(record, &item_161) ? " (track)" : "";
}

void add_message_kind(text_t *text, const record_t *record)
{
    uint32_t type;
    if (!record_value(record, &item_410, &type)) {
        text_add(text, record->item_count || record->fault.kind ? "No message type" : "Empty record");
        return;
    }
    text_add(text, message_name(record->type));
    if (record->type == TYPE_UNKNOWN) {
        text_add(text, " ");
        text_add_number(text, type);
    } else if (is_request(record->type) && record->type != TYPE_REQUEST_BDS) {
        text_add(text, request_aim(record));
    }
}

static bool add_element(text_t *text, const record_t *record, const char *prefix, const field_t *element)
{
    const part_t *item = record_item(record, element);
    reading_t reading;
    if (!item || !read_element(record, &(part_t){element, item->base, item->length}, &reading))
        return false;
    text_add(text, prefix);
    if (element == known.flight_level)
        text_add_decimal(text, reading.number, element->exact_decimals);
    else
        add_value(text, element, &reading, element->brief_decimals);
    return true;
}

void add_short_headline(text_t *text, const record_t *record)
{
    add_message_kind(text, record);
    add_element(text, record, " #", known.request_number);
}

/* A code that the sensor itself doubts must not pass for a good one. Its item begins with V and G. */
static void add_code(text_t *text, const record_t *record, const char *prefix, const field_t *code)
{
    if (!add_element(text, record, prefix, code))
        return;
    const field_t *flags = code->parent->children;
    if (record_value_or_zero(record, &flags[1]))
        text_add(text, " (garbled)");
    else if (record_value_or_zero(record, &flags[0]))
        text_add(text, " (not validated)");
}

static void add_target(text_t *text, const record_t *record)
{
    size_t before = text->length;
    add_element(text, record, " ", &item_220);
    size_t after_address = text->length;
    if (add_element(text, record, " ", &item_240) && text->length == after_address + 1)
        text_truncate(text, after_address);
    add_code(text, record, " A", known.mode3a);
    add_code(text, record, " FL", known.flight_level);
    if (text->length == before && add_element(text, record, " ", known.rho))
        add_element(text, record, " ", known.theta);
    if (record_value_or_zero(record, known.simulated))
        text_add(text, " (simulated)");
    if (record_value_or_zero(record, known.test_target))
        text_add(text, " (test)");

    const uint8_t *advisory = record_advisory(record);
    if (advisory && raw_value(known.terminated, advisory))
        text_add(text, " (ACAS RA terminated)");
}

static void add_stations(text_t *text, const record_t *record)
{
    bool has_source = add_element(text, record, " ", known.source);
    add_element(text, record, has_source ? " -> " : " to ", known.destination);
}

static void add_request_target(text_t *text, const record_t *record)
{
    add_element(text, record, " ", &item_220);
    add_element(text, record, " track ", known.track_number);
    const part_t *registers = record_item(record, &item_440);
    for (size_t i = 1; registers && i < registers->length; i++) {
        text_add(text, i == 1 ? " BDS " : " ");
        add_register_address(text, registers->base[i]);
    }
}

/* The label of an I007/030 code, without the message type that some begin with. */
static void add_condition(text_t *text, unsigned code)
{
    const char *label = label_of(known.condition, code);
    if (!label) {
        text_add(text, "code ");
        text_add_number(text, code);
    } else if (code == CODE_TOO_MANY_REQUESTS) { /* its label runs to a hundred characters */
        text_add(text, "too many parallel requests");
    } else {
        const char *comma = code >= CODE_FIRST_AMBIGUOUS ? strstr(label, ", ") : NULL;
        text_add(text, comma ? comma + 2 : label);
    }
}

void add_reject_code(text_t *text, unsigned code, bool is_unreadable)
{
    if (code)
        add_condition(text, code);
    else
        text_add(text, is_unreadable ? "reason not readable" : "no reason given");
}

void add_reject_reason(text_t *text, const record_t *record)
{
    add_reject_code(text, reject_code(record), record->fault.kind);
}

bool add_ambiguity(text_t *text, const char *prefix, const record_t *record)
{
    unsigned ambiguity = find_condition(record, CODE_FIRST_AMBIGUOUS, CODE_LAST_AMBIGUOUS);
    if (ambiguity) {
        text_add(text, prefix);
        add_condition(text, ambiguity);
    }
    return ambiguity;
}

void add_particulars(text_t *text, const record_t *record)
{
    if (record->type == TYPE_REPORT) {
        add_target(text, record);
        return;
    }
    add_stations(text, record);
    if (is_request(record->type)) {
        add_request_target(text, record);
    } else if (record->type == TYPE_REJECT) {
        text_add(text, ": ");
        add_reject_reason(text, record);
    } else if (record->type == TYPE_ACKNOWLEDGE) {
        add_ambiguity(text, ": ambiguous, ", record);
    }
}

void add_alerts(text_t *text, const record_t *record)
{
    if (emergency_code_meaning(record)) {
        add_code(text, record, "[EMERGENCY ", known.mode3a);
        text_add(text, "] ");
    }
    if (record_value_or_zero(record, known.military_emergency))
        text_add(text, "[MILITARY EMERGENCY] ");
    const uint8_t *advisory = record_advisory(record);
    if (advisory && is_advisory_active(advisory)) {
        text_add(text, "[ACAS RA: ");
        add_advisory(text, record, advisory);
        text_add(text, "] ");
    }
}

void add_headline(text_t *text, const record_t *record)
{
    add_alerts(text, record);
    add_short_headline(text, record);
    add_particulars(text, record);
}
