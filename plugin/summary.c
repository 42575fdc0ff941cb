/* Fields and their values in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/summary.h"

void add_register_address(text_t *text, uint8_t address)
{
    text_add_digits(text, address >> 4, 16, 1);
    text_add(text, ",");
    text_add_digits(text, address & 0xf, 16, 1);
}

void add_register_name(text_t *text, uint8_t address)
{
    const field_t *layout = mode_s_registers[address].layout;
    add_register_address(text, address);
    if (layout || address == REGISTER_BROADCAST) {
        text_add(text, " (");
        text_add(text, layout ? layout->title : "Comm-B broadcast");
        text_add(text, ")");
    }
}

void add_path(text_t *text, const field_t *field)
{
    if (field->parent) {
        add_path(text, field->parent);
        if (!is_entry(field)) {
            text_add(text, is_in_register(field) ? " " : "/");
            text_add(text, field->name);
        }
    } else if (is_in_register(field)) {
        unsigned address = 0;
        while (mode_s_registers[address].layout != field)
            address++;
        text_add(text, "BDS ");
        add_register_address(text, (uint8_t)address);
    } else {
        text_add(text, "I007/");
        text_add(text, field->name);
    }
}

static void add_integer(text_t *text, const field_t *element, uint64_t raw)
{
    const char *label = label_of(element, raw);
    if (label) {
        text_add(text, label);
        return;
    }
    if (element->labels)
        text_add(text, "undefined value ");
    text_add_number(text, raw);
}

void add_value(text_t *text, const field_t *element, const reading_t *reading, unsigned decimals)
{
    uint64_t raw = reading->raw;
    char characters[ICAO_CHARACTERS + 1];
    switch (element->content) {
    case CONTENT_QUANTITY:
    case CONTENT_ALTITUDE:
        text_add_decimal(text, reading->number, decimals);
        text_add(text, element->unit);
        if (element->is_time_of_day) {
            text_add(text, " (");
            text_add_clock(text, ((uint64_t)(reading->number * 2000) + 1) / 2);
            text_add(text, " UTC)");
        }
        break;
    case CONTENT_HEX:
    case CONTENT_BYTES:
        text_add_digits(text, raw, 16, (element->bits + 3U) / 4);
        break;
    case CONTENT_OCTAL:
        text_add_digits(text, raw, 8, element->bits / 3U);
        break;
    case CONTENT_MODE1: /* A4 A2 A1, then only B2 B1 */
        text_add_digits(text, (raw >> 2) << 3 | (raw & 3), 8, 2);
        break;
    case CONTENT_ICAO:
        icao_text(raw, characters);
        text_add(text, characters);
        break;
    case CONTENT_SAC_SIC:
        text_add_number(text, raw >> 8);
        text_add(text, "/");
        text_add_number(text, raw & 0xff);
        break;
    case CONTENT_REGISTER_ADDRESS:
        add_register_name(text, (uint8_t)raw);
        break;
    default:
        add_integer(text, element, raw);
    }
}

void add_raw_value(text_t *text, const field_t *element, uint64_t raw)
{
    const reading_t reading = {.raw = raw, .number = scaled_value(element, raw)};
    add_value(text, element, &reading, element->brief_decimals);
}

/* A list within a line: everything after `start` in the text. */
typedef struct {
    text_t *text;
    size_t start;
    const record_t *record;
} list_t;

static void separate(const list_t *list, const char *separator)
{
    if (list->text->length > list->start)
        text_add(list->text, separator);
}

static void list_element(const list_t *list, const part_t *part)
{
    const field_t *element = part->field;
    reading_t reading;
    if (element->never_summarised || !read_element(list->record, part, &reading))
        return;
    if ((element->bits == 1 || element->only_if_unusual) && reading.raw == element->usual)
        return;
    separate(list, ", ");
    if (element->bits == 1) {
        const char *label = element->brief ? element->brief : label_of(element, reading.raw);
        text_add(list->text, label ? label : element->title);
        return;
    }
    if (element->brief) {
        text_add(list->text, element->brief);
    } else if (!element->labels) {
        text_add(list->text, element->name);
        text_add(list->text, " ");
    }
    add_value(list->text, element, &reading, element->brief_decimals);
}

/* A group within an item is an "element populated" bit and the value that it vouches for. */
static bool is_populated_pair(const field_t *field)
{
    return field->parent && field->parent->form == FORM_EXTENDED && field->form == FORM_GROUP;
}

static const char *populated_label(const part_t *pair)
{
    const field_t *populated = &pair->field->children[0];
    const field_t *value = &pair->field->children[1];
    return raw_value(populated, pair->base) ? label_of(value, raw_value(value, pair->base)) : NULL;
}

static void list_children(const list_t *list, const part_t *whole)
{
    part_t part;
    for (parts_t parts = parts_of(whole); next_part(&parts, &part) && !list->text->is_full;) {
        const field_t *field = part.field;
        if (field->form == FORM_ELEMENT) {
            list_element(list, &part);
        } else if (is_populated_pair(field)) {
            if (populated_label(&part)) {
                separate(list, ", ");
                text_add(list->text, field->name);
                text_add(list->text, ": ");
                text_add(list->text, populated_label(&part));
            }
        } else {
            if (is_entry(field))
                separate(list, "; ");
            list_t inner = {list->text, is_entry(field) ? list->text->length : list->start, list->record};
            list_children(&inner, &part);
        }
    }
}

static const char *manoeuvre(const uint8_t *advisory)
{
    bool downward = raw_value(known.downward, advisory);
    if (raw_value(known.positive, advisory))
        return downward ? "descend" : "climb";
    return downward ? "limit climb" : "limit descent";
}

void add_advisory(text_t *text, const record_t *record, const uint8_t *advisory)
{
    const list_t list = {text, text->length, record};
    if (raw_value(known.terminated, advisory))
        text_add(text, "terminated");
    else if (!is_advisory_active(advisory))
        text_add(text, "no active advisory");
    if (raw_value(known.single_sense, advisory)) {
        separate(&list, ", was ");
        text_add(text, manoeuvre(advisory));
        text_add(text, raw_value(known.corrective, advisory) ? " (corrective)" : " (preventive)");
    }
    list_children(&list, &(part_t){known.single_sense->parent, advisory, REGISTER_OCTETS});
}

static void add_carrier_summary(text_t *text, const record_t *record, const part_t *carrier)
{
    carried_register_t carried = carried_register(record, carrier);
    if (carrier->field->carries == CARRIES_ADDRESSED_REGISTER) {
        if (carrier->base[REGISTER_OCTETS] != carried.address)
            text_add(text, "broadcast of ");
        add_register_name(text, carried.address);
        text_add(text, ": ");
    }
    if (!carried.content.field)
        text_add_digits(text, big_endian(carrier->base, REGISTER_OCTETS), 16, REGISTER_OCTETS * 2);
    else if (carried.address == REGISTER_ADVISORY)
        add_advisory(text, record, carrier->base);
    else
        add_summary(text, record, &carried.content);
}

void add_summary(text_t *text, const record_t *record, const part_t *part)
{
    const field_t *field = part->field;
    const list_t list = {text, text->length, record};
    if (field->carries)
        add_carrier_summary(text, record, part);
    else if (!is_populated_pair(field))
        list_children(&list, part);
    else if (populated_label(part))
        text_add(text, populated_label(part));

    if (text->length > list.start)
        return;
    if (field->nothing)
        text_add(text, field->nothing);
    else
        text_add(text, field->form == FORM_GROUP ? "no flag set" : "no value");
}
