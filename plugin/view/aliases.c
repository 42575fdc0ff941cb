/* Registers the alias fields, and adds them to the tree of a record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/aliases.h"

#include "core/format/value_words.h"

enum {
    CLIENT,
    SENSOR,
    ADDRESS,
    REGISTER,
    TIME,
    ALIAS_COUNT
};

static int hf[ALIAS_COUNT];

// clang-format off
#define ALIAS(id, title, name, blurb) \
    {&hf[id], {title, PROTOCOL_NAME "." name, FT_STRING, BASE_NONE, NULL, 0, blurb, HFILL}}

static hf_register_info fields[ALIAS_COUNT] = {
    ALIAS(CLIENT, "Client", "client", "Its SAC/SIC, in either direction"),
    ALIAS(SENSOR, "Sensor", "sensor", "Its SAC/SIC, in either direction"),
    ALIAS(ADDRESS, "Aircraft Address", "address", "I007/220 as six hexadecimal digits"),
    ALIAS(REGISTER, "Register", "register", "One that I007/440 asks for or I007/250 delivers"),
    ALIAS(TIME, "Time of Day", "time", "I007/140 as hh:mm:ss.sss"),
};
// clang-format on

void register_aliases(void)
{
    for (size_t i = 0; i < ALIAS_COUNT; i++)
        hf[i] = -1;
    proto_register_field_array(proto_asterix007, fields, ALIAS_COUNT);
    define_field_group(GROUP_ALIASES, fields, ALIAS_COUNT);
}

/* Adds a hidden field whose value is `text`, and then empties `text` for the next field. */
static void add_alias(const view_t *view, proto_tree *tree, int alias, const uint8_t *start, size_t octets,
                      text_t *text)
{
    const dissection_t *dissection = view->dissection;
    proto_item *item = proto_tree_add_string(tree, hf[alias], dissection->tvb, offset_of(dissection, start),
                                             (int)octets, text->chars);
    mark_generated(item, tree);
    mark_hidden(item, tree);
    text_start(text);
}

static void add_element(const view_t *view, proto_tree *tree, int alias, const field_t *element, text_t *text)
{
    const part_t *item = record_item(view->record, element);
    if (!item)
        return;
    uint64_t raw = raw_value(element, item->base);
    if (alias == TIME)
        add_time_of_day(text, scaled_value(element, raw));
    else
        add_raw_value(text, element, raw);
    add_alias(view, tree, alias, item->base, item->length, text);
}

void show_aliases(const view_t *view, proto_tree *record_tree)
{
    const record_t *record = view->record;
    if (!is_wanted(view->wanted, GROUP_ALIASES))
        return;
    text_t text;
    text_start(&text);
    if (record->type != TYPE_UNKNOWN) {
        add_element(view, record_tree, is_request(record->type) ? CLIENT : SENSOR, known.source, &text);
        add_element(view, record_tree, is_request(record->type) ? SENSOR : CLIENT, known.destination, &text);
    }
    add_element(view, record_tree, TIME, &item_140, &text);
    add_element(view, record_tree, ADDRESS, &item_220, &text);
    const uint8_t *entry = NULL;
    for (uint8_t bds; next_listed_register(record, &entry, &bds);) {
        add_register_address(&text, bds);
        add_alias(view, record_tree, REGISTER, entry, 1, &text);
    }
}
