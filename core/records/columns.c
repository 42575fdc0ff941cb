/* The fields that a row for a record can have.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/records/columns.h"

#include "core/format/value_words.h"

#define FILTER_PREFIX "asterix007."
#define MOST_SUGGESTIONS 4
#define COMMON_NAMES \
    "The address is 220, the callsign 240, and the flight level 090.fl; the manual's fields.md lists all"

static bool has_value(const field_t *field)
{
    return field->spec.form == FORM_EXPLICIT ||
           (field->spec.form == FORM_ELEMENT && field->spec.content != CONTENT_SPARE &&
            field->spec.content != CONTENT_FX);
}

static bool is_repetition_factor(const field_t *field)
{
    return field->parent && field->parent->spec.form == FORM_REPETITIVE &&
           field == &field->parent->children[REPETITIVE_REP];
}

/* I007/250 may carry the same register several times. */
static bool can_repeat(const field_t *field)
{
    if (is_in_register(field))
        return true;
    for (; field->parent && !is_repetition_factor(field); field = field->parent) {
        if (field->parent->spec.form == FORM_REPETITIVE || field->parent->spec.form == FORM_REPETITIVE_FX)
            return true;
    }
    return false;
}

static void list_values_below(GPtrArray *fields, const field_t *field)
{
    if (field && has_value(field))
        g_ptr_array_add(fields, (field_t *)field);
    for (size_t i = 0; field && i < field->child_count; i++)
        list_values_below(fields, &field->children[i]);
}

/* The formats of register 3,0 share some names, so two fields of this list may have the same name. */
static GPtrArray *list_fields(void)
{
    GPtrArray *fields = g_ptr_array_new();
    for (size_t slot = 0; slot < ITEM_COUNT; slot++)
        list_values_below(fields, items[slot]);
    for (unsigned address = 0; address <= UINT8_MAX; address++) {
        list_values_below(fields, register_layouts[address]);
        for (size_t format = ADVISORY_ACAS_X; address == REGISTER_ADVISORY && format < ADVISORY_FORMATS;
             format++)
            list_values_below(fields, advisory_layouts[format]);
    }
    return fields;
}

/* Returns the column's place. A name that is chosen twice gets one column. */
static unsigned add_column(record_columns_t *columns, const char *name, bool is_repeatable)
{
    for (unsigned place = 0; place < columns->list->len; place++) {
        if (strcmp(column_at(columns, place)->name, name) == 0)
            return place;
    }
    g_array_append_vals(columns->list, &(record_column_t){g_strdup(name), is_repeatable}, 1);
    return columns->list->len - 1;
}

static void mark_needed(record_columns_t *columns, const field_t *field)
{
    if (is_in_register(field)) {
        mark_needed(columns, &item_250.children[REPETITIVE_ENTRY]);
        mark_needed(columns, &item_260);
    }
    for (; field; field = field->parent)
        columns->is_field_needed[field->id] = true;
}

static bool is_meant_by(const field_t *field, const char *own_name, const char *name)
{
    const bool is_below =
        strcmp(name, "all") == 0 || (g_str_has_prefix(own_name, name) && own_name[strlen(name)] == '.');
    return strcmp(own_name, name) == 0 || (is_below && !is_repetition_factor(field));
}

/* Returns false if the name means no field. */
static bool add_fields(record_columns_t *columns, const GPtrArray *fields, const char *name)
{
    bool is_found = false;
    for (unsigned i = 0; i < fields->len; i++) {
        const field_t *field = fields->pdata[i];
        const text_t own_name = filter_name_of(field);
        if (!is_meant_by(field, own_name.chars, name))
            continue;
        columns->place_of_field[field->id] = add_column(columns, own_name.chars, can_repeat(field));
        mark_needed(columns, field);
        is_found = true;
    }
    return is_found;
}

/* The fewest characters that must be added, removed or replaced to turn `typed` into `name`. */
static size_t edit_distance(const char *typed, const char *name)
{
    size_t row[TEXT_ROOM];
    const size_t length = strlen(name);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = diagonal + (*typed != name[j - 1]);
            diagonal = row[j];
            row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

/* A user may have mistyped the name, left out its item, or used a word of the field's title. */
static size_t distance_from(const char *typed, const field_t *field)
{
    const text_t name = filter_name_of(field);
    const char *last_dot = strrchr(name.chars, '.');
    char *title = g_ascii_strdown(field->spec.title, -1);
    const bool is_in_title = strlen(typed) > 3 && strstr(title, typed);
    g_free(title);
    const size_t distance =
        MIN(edit_distance(typed, name.chars), edit_distance(typed, last_dot ? last_dot + 1 : name.chars));
    /* A word of an item's title is a better match than a word of an element's title. */
    const size_t title_distance = field->parent ? 1 : 0;
    return is_in_title ? MIN(distance, title_distance) : distance;
}

static char *describe_wrong_name(const GPtrArray *fields, const char *name)
{
    GString *near = g_string_new(NULL);
    unsigned count = 0;
    for (size_t distance = 0; !count && distance <= MIN(strlen(name) / 2, 4); distance++) {
        for (unsigned i = 0; i < fields->len && count < MOST_SUGGESTIONS; i++) {
            const text_t own_name = filter_name_of(fields->pdata[i]);
            if (distance_from(name, fields->pdata[i]) == distance && !strstr(near->str, own_name.chars))
                g_string_append_printf(near, "%s%s", count++ ? ", " : "", own_name.chars);
        }
    }
    char *message = g_strdup_printf("no element or register field is named \"%s\".%s%s%s " COMMON_NAMES, name,
                                    count ? " Similar names: " : "", near->str, count ? "." : "");
    g_string_free(near, true);
    return message;
}

static bool is_fixed_column(const char *name)
{
    char **fixed = g_strsplit(FIXED_COLUMNS, ",", 0);
    const bool is_fixed = g_strv_contains((const char *const *)fixed, name);
    g_strfreev(fixed);
    return is_fixed;
}

char *choose_columns(record_columns_t *columns, const char *names)
{
    *columns = (record_columns_t){.list = g_array_new(false, false, sizeof(record_column_t)),
                                  .place_of_field = g_new(unsigned, field_count),
                                  .is_field_needed = g_new0(bool, field_count),
                                  .place_of_fault = NO_COLUMN};
    for (unsigned id = 0; id < field_count; id++)
        columns->place_of_field[id] = NO_COLUMN;
    GPtrArray *fields = list_fields();
    char *lower_case = g_ascii_strdown(names, -1);
    char **list = g_strsplit(lower_case, ",", 0);
    char *message = NULL;
    for (char **next = list; *next && !message; next++) {
        const char *name = g_strstrip(*next);
        name += g_str_has_prefix(name, FILTER_PREFIX) ? strlen(FILTER_PREFIX) : 0;
        if (strcmp(name, MALFORMED_COLUMN) == 0)
            columns->place_of_fault = add_column(columns, name, false);
        else if (!is_fixed_column(name) && !add_fields(columns, fields, name))
            message = describe_wrong_name(fields, name);
    }
    if (!list[0])
        message = g_strdup("no field is named");
    g_strfreev(list);
    g_free(lower_case);
    g_ptr_array_unref(fields);
    return message;
}
