/* Describes a record in one line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/record_words.h"

#include "core/format/item_words.h"

#include <string.h>

const char *message_name(message_type_t type)
{
    static const char *const short_names[TYPE_UNKNOWN + 1] = {
        [TYPE_REQUEST_A] = "Request A",     [TYPE_REQUEST_B] = "Request B",  [TYPE_REQUEST_C] = "Request C",
        [TYPE_REQUEST_BDS] = "BDS Request", [TYPE_UNKNOWN] = "Unknown type",
    };
    return short_names[type] ? short_names[type] : label_of(&item_410, type);
}

/* The specification does not tie a request type to its items, so the aim is taken from the items that are
 * present. */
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

static void add_code(text_t *text, const record_t *record, const char *prefix, const field_t *code)
{
    if (add_element(text, record, prefix, code))
        add_doubts(text, record, code, record_item(record, code)->base);
}

static void add_registers(text_t *text, const record_t *record)
{
    const char *before = " BDS ";
    const uint8_t *entry = NULL;
    for (uint8_t bds; next_listed_register(record, &entry, &bds); before = " ") {
        text_add(text, before);
        add_register_address(text, bds);
    }
}

static void add_place(text_t *text, const record_t *record)
{
    const part_t *window = record_item(record, &item_420);
    const part_t *polar = record_item(record, &item_040);
    const part_t *cartesian = record_item(record, &item_042);
    if (window || polar || cartesian)
        text_add(text, " ");
    if (window) {
        add_window(text, window->base);
    } else if (polar && record_value_or_zero(record, known.extended_range)) {
        text_add(text, "beyond 256 NM");
        add_element(text, record, " ", known.theta);
    } else if (polar) {
        add_polar(text, polar->base);
    } else if (cartesian) {
        add_cartesian(text, cartesian->base);
    }
}

static void add_military_modes(text_t *text, const record_t *record)
{
    static const char *const mode4_results[] = {"", " M4 friend", " M4 unknown", " M4 no reply"};
    const uint8_t *extended = record_subfield(record, known.extended_mode1->parent);
    const uint8_t *mode5 = record_subfield(record, known.mode5_id->parent);
    if (extended) {
        text_add(text, " M1 ");
        add_raw_value(text, known.extended_mode1, raw_value(known.extended_mode1, extended));
        add_doubts(text, record, known.extended_mode1, extended);
    } else {
        add_code(text, record, " M1 ", known.mode1);
    }
    add_code(text, record, " M2 ", known.mode2);
    text_add(text, mode4_results[record_value_or_zero(record, known.mode4)]);
    bool has_id = mode5 && raw_value(known.mode5_id, mode5);
    bool has_data = mode5 && raw_value(known.mode5_data, mode5);
    if (has_id || has_data)
        text_add(text, !has_data ? " M5 ID" : has_id ? " M5 ID+data" : " M5 data");
    else if (mode5 && raw_value(known.mode5_interrogated, mode5))
        text_add(text, " M5 no valid reply");
}

static bool add_callsign(text_t *text, const record_t *record)
{
    size_t before = text->length;
    if (add_element(text, record, " ", &item_240) && text->length == before + 1)
        text_truncate(text, before);
    return text->length > before;
}

static void add_target(text_t *text, const record_t *record)
{
    if (!is_detection(record))
        text_add(text, " no detection");
    add_element(text, record, " ", &item_220);
    add_callsign(text, record);
    add_mode3a(text, record);
    add_code(text, record, " FL", known.flight_level);
    add_military_modes(text, record);
    add_place(text, record);
    if (!is_detection(record) && record_item(record, &item_040))
        text_add(text, " (extrapolated)");
    add_registers(text, record);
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
    if (record->type == TYPE_REPORT)
        return;
    bool has_source = add_element(text, record, " (", known.source);
    if (add_element(text, record, has_source ? " -> " : " (to ", known.destination) || has_source)
        text_add(text, ")");
}

/* Adds the required modes, such as "Mode 3/A+C". They are the flags of I007/415/RIM that have no table. They
 * are listed backwards, because the simplest modes come last in the item. */
static void add_required_modes(text_t *text, const record_t *record)
{
    const unsigned most_named = 5;
    const uint8_t *modes = record_subfield(record, known.required_modes);
    const uint8_t *table = record_subfield(record, known.mip_table);
    unsigned count = 0;
    for (size_t i = known.required_modes->child_count; modes && i-- > 0;) {
        const field_t *mode = &known.required_modes->children[i];
        if (mode->spec.bits != 1 || mode->spec.labels || mode->spec.content == CONTENT_SPARE ||
            !raw_value(mode, modes) || ++count > most_named)
            continue;
        /* Some modes share a title, so their names are used. */
        const char *title = mode->spec.brief ? mode->spec.name : mode->spec.title;
        text_add(text, count > 1 ? "+" : ", ");
        bool repeats_word = count > 1 && strncmp(title, "Mode ", strlen("Mode ")) == 0;
        text_add(text, repeats_word ? title + strlen("Mode ") : title);
    }
    if (count > most_named)
        text_add_formatted(text, " and %u more", count - most_named);
    if (table)
        text_add_formatted(text, ", MIP table %u", *table);
}

static void add_request_details(text_t *text, const record_t *record)
{
    add_place(text, record);
    add_element(text, record, " ", &item_220);
    add_element(text, record, " track ", known.track_number);
    add_registers(text, record);
    add_required_modes(text, record);
    if (record_value_or_zero(record, known.priority))
        text_add(text, ", high priority");
}

/* Adds the result in I007/450. With `is_brief`, it adds only what went wrong. */
static void add_result(text_t *text, const record_t *record, bool is_brief)
{
    const field_t *flags = known.not_executed->parent;
    const uint8_t *result = record_subfield(record, flags);
    if (!result ||
        (is_brief && !raw_value(known.not_executed, result) && !raw_value(known.truncated, result)))
        return;
    text_add(text, ": ");
    if (is_brief)
        text_add(text,
                 (raw_value(known.not_executed, result) ? known.not_executed : known.truncated)->spec.brief);
    else
        add_summary(text, record, &(part_t){flags, result, flags->octets});
}

/* Adds the label of an I007/030 code, without the message type that some labels begin with. */
static void add_condition(text_t *text, unsigned code)
{
    const char *label = label_of(known.condition, code);
    if (!label) {
        text_add(text, "code ");
        text_add_number(text, code);
    } else if (code == CODE_TOO_MANY_REQUESTS) { /* The label of this code has a hundred characters. */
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
    } else if (is_request(record->type)) {
        add_request_details(text, record);
    } else if (record->type == TYPE_REJECT) {
        text_add(text, ": ");
        add_reject_reason(text, record);
    } else if (record->type == TYPE_ACKNOWLEDGE) {
        add_ambiguity(text, ": ambiguous, ", record);
    }
    add_result(text, record, record->type == TYPE_REPORT);
}

void add_mention(text_t *text, const record_t *record)
{
    add_element(text, record, " #", known.request_number);
    if (record->type == TYPE_REJECT) {
        text_add(text, ": ");
        add_reject_reason(text, record);
    } else if (record->type == TYPE_REPORT && !is_detection(record)) {
        text_add(text, " no detection");
    } else if (!add_callsign(text, record) && !add_element(text, record, " ", &item_220)) {
        if (!is_request(record->type) && record_item(record, &item_070))
            add_mode3a(text, record);
        else if (!add_element(text, record, " track ", known.track_number))
            add_place(text, record);
    }
    add_result(text, record, true);
}

void add_mode3a(text_t *text, const record_t *record)
{
    add_code(text, record, " A", known.mode3a);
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
    add_message_kind(text, record);
    add_element(text, record, " #", known.request_number);
    add_particulars(text, record);
    add_stations(text, record);
}
