/* Summarises an item or a register in one line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/item_words.h"

/* A list of values that is being added to a text. */
typedef struct {
    text_t *text;
    size_t start; /* The length that the text had when the list began. */
    const record_t *record;
} value_list_t;

static void separate(const value_list_t *list, const char *separator)
{
    if (list->text->length > list->start)
        text_add(list->text, separator);
}

static void list_element(const value_list_t *list, const part_t *part)
{
    const field_t *element = part->field;
    reading_t reading;
    if (element->spec.never_summarised || !read_element(list->record, part, &reading))
        return;
    if ((element->spec.bits == 1 || element->spec.only_if_unusual) && reading.raw == element->spec.usual)
        return;
    separate(list, ", ");
    if (element->spec.bits == 1) {
        const char *label = other_meaning(list->record, element, reading.raw);
        if (!label)
            label = element->spec.brief ? element->spec.brief : label_of(element, reading.raw);
        text_add(list->text, label ? label : element->spec.title);
        return;
    }
    if (element->spec.brief) {
        text_add(list->text, element->spec.brief);
    } else if (!element->spec.labels) {
        text_add(list->text, element->spec.name);
        text_add(list->text, " ");
    }
    add_value(list->text, element, &reading, element->brief_decimals);
}

/* A group within an extended item is a pair: an "element populated" bit, and a value that is valid only if
 * the bit is set. */
static bool is_populated_pair(const field_t *field)
{
    return field->parent && field->parent->spec.form == FORM_EXTENDED && field->spec.form == FORM_GROUP;
}

static const char *populated_label(const part_t *pair)
{
    const field_t *populated = &pair->field->children[0];
    const field_t *value = &pair->field->children[1];
    return raw_value(populated, pair->base) ? label_of(value, raw_value(value, pair->base)) : NULL;
}

static void list_children(const value_list_t *list, const part_t *whole)
{
    part_t part;
    for (parts_t parts = parts_of(whole); next_part(&parts, &part) && !list->text->is_full;) {
        const field_t *field = part.field;
        if (field->spec.form == FORM_ELEMENT) {
            list_element(list, &part);
        } else if (is_populated_pair(field)) {
            if (populated_label(&part)) {
                separate(list, ", ");
                text_add(list->text, field->spec.name);
                text_add(list->text, ": ");
                text_add(list->text, populated_label(&part));
            }
        } else {
            if (is_entry(field))
                separate(list, "; ");
            value_list_t inner = {list->text, is_entry(field) ? list->text->length : list->start,
                                  list->record};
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

static void add_acas_x_manoeuvre(text_t *text, const uint8_t *advisory)
{
    uint64_t strength = raw_value(known.strength, advisory);
    bool downward = raw_value(known.downward, advisory);
    if (strength == STRENGTH_CLIMB_OR_DESCEND) {
        text_add(text, downward ? "descend" : "climb");
        return;
    }
    add_raw_value(text, known.strength, strength);
    text_add(text, downward ? ", downward" : ", upward");
}

void add_advisory(text_t *text, const record_t *record, const uint8_t *advisory)
{
    value_list_t list = {text, text->length, record};
    advisory_format_t format = format_of_advisory(advisory);
    if (raw_value(known.terminated, advisory))
        text_add(text, "terminated");
    else if (!is_advisory_active(advisory))
        text_add(text, "no active advisory");
    if (raw_value(format == ADVISORY_ACAS_X ? known.strength : known.single_sense, advisory)) {
        separate(&list, ", was ");
        if (format == ADVISORY_ACAS_X) {
            add_acas_x_manoeuvre(text, advisory);
        } else {
            text_add(text, manoeuvre(advisory));
            text_add(text, raw_value(known.corrective, advisory) ? " (corrective)" : " (preventive)");
        }
    } else if (format == ADVISORY_TCAS && raw_value(known.multiple_threats, advisory) &&
               raw_value(known.advisory_bits, advisory) & ARA_MANOEUVRES) {
        separate(&list, ", was ");
        list.start = text->length;
    }
    list_children(&list, &(part_t){advisory_layouts[format], advisory, REGISTER_OCTETS});
}

static void add_carrier_summary(text_t *text, const record_t *record, const part_t *carrier)
{
    carried_register_t carried = carried_register(carrier);
    if (carrier->field->spec.carries == CARRIES_ADDRESSED_REGISTER) {
        if (carrier->base[REGISTER_OCTETS] != carried.address)
            text_add(text, "broadcast of ");
        add_register_name(text, carried.address);
        text_add(text, ": ");
    }
    if (!carried.content.field || carried.content.field == advisory_layouts[ADVISORY_UNASSIGNED])
        text_add_digits(text, big_endian(carrier->base, REGISTER_OCTETS), 16, REGISTER_OCTETS * 2);
    else if (carried.address == REGISTER_ADVISORY)
        add_advisory(text, record, carrier->base);
    else
        add_summary(text, record, &carried.content);
}

void add_summary(text_t *text, const record_t *record, const part_t *part)
{
    const field_t *field = part->field;
    const value_list_t list = {text, text->length, record};
    if (field->spec.carries)
        add_carrier_summary(text, record, part);
    else if (!is_populated_pair(field))
        list_children(&list, part);
    else if (populated_label(part))
        text_add(text, populated_label(part));

    if (text->length > list.start)
        return;
    if (field->spec.nothing)
        text_add(text, field->spec.nothing);
    else
        text_add(text, field->spec.form == FORM_GROUP ? "no flag set" : "no value");
}
