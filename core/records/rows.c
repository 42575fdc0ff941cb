/* Writes a record as a row of CSV or a line of JSON.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/records/rows.h"

#include "core/format/finding_words.h"
#include "core/format/format.h"
#include "core/format/value_words.h"

#include <float.h>
#include <math.h>

struct row_writer {
    row_format_t format;
    const record_columns_t *columns;
    FILE *file;
    GString *line;
    GString **cells; /* The values of the current record, for each column. */
    bool
        *is_filled; /* For each column, whether the record has the field. An empty callsign is a value too. */
};

char *csv_header(const record_columns_t *columns)
{
    GString *header = g_string_new(FIXED_COLUMNS);
    for (unsigned place = 0; place < columns->list->len; place++)
        g_string_append_printf(header, ",%s", column_at(columns, place)->name);
    return g_string_free(g_string_append_c(header, '\n'), false);
}

row_writer_t *row_writer_new(row_format_t format, const record_columns_t *columns, FILE *file)
{
    const unsigned count = columns->list->len;
    row_writer_t *writer = g_new(row_writer_t, 1);
    *writer = (row_writer_t){format,
                             columns,
                             file,
                             .line = g_string_new(NULL),
                             .cells = g_new(GString *, count),
                             .is_filled = g_new0(bool, count)};
    for (unsigned place = 0; place < count; place++)
        writer->cells[place] = g_string_new(NULL);
    return writer;
}

void row_writer_free(row_writer_t *writer)
{
    for (unsigned place = 0; place < writer->columns->list->len; place++)
        g_string_free(writer->cells[place], true);
    g_string_free(writer->line, true);
    g_free(writer->cells);
    g_free(writer->is_filled);
    g_free(writer);
}

/* Returns the column's cell, ready for another value. */
static GString *begin_value(const row_writer_t *writer, unsigned place)
{
    GString *cell = writer->cells[place];
    if (writer->is_filled[place])
        g_string_append(cell, writer->format == ROWS_AS_CSV ? ";" : ", ");
    else
        g_string_truncate(cell, 0);
    writer->is_filled[place] = true;
    return cell;
}

static void append_quote(const row_writer_t *writer, GString *out)
{
    if (writer->format == ROWS_AS_JSON)
        g_string_append_c(out, '"');
}

static void append_text(const row_writer_t *writer, GString *out, const text_t *text, bool is_string)
{
    if (is_string)
        append_quote(writer, out);
    g_string_append_len(out, text->chars, (gssize)text->length);
    if (is_string)
        append_quote(writer, out);
}

static void add_octets(const row_writer_t *writer, unsigned place, const uint8_t *octets, size_t count)
{
    GString *cell = begin_value(writer, place);
    append_quote(writer, cell);
    for (size_t i = 0; i < count; i++) {
        g_string_append_c(cell, "0123456789abcdef"[octets[i] >> 4]);
        g_string_append_c(cell, "0123456789abcdef"[octets[i] & 0xF]);
    }
    append_quote(writer, cell);
}

/* A value gets 15 significant digits, as in Wireshark 4.0. printf would take a fifth of the time, so it is
 * used only for the rare values that are very small, or have more than 16 digits. */
static void add_quantity(text_t *text, const field_t *element, double number)
{
    static const double powers_of_ten[] = {1,   1e1, 1e2, 1e3,  1e4,  1e5,  1e6,
                                           1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    const double size = fabs(number);
    unsigned whole_digits = 1;
    while (whole_digits < COUNT_OF(powers_of_ten) && size >= powers_of_ten[whole_digits])
        whole_digits++;
    if (element->exact_decimals >= COUNT_OF(powers_of_ten) ||
        whole_digits + element->exact_decimals > DBL_DIG + 1 || (size < 1e-4 && size > 0)) {
        text_add(text, g_ascii_formatd(digits, sizeof digits, "%." G_STRINGIFY(DBL_DIG) "g", number));
        return;
    }
    /* Like printf, rint() rounds a final 5 to the even neighbour. */
    const unsigned decimals = MIN(element->exact_decimals, DBL_DIG - whole_digits);
    text_add_decimal(text, rint(number * powers_of_ten[decimals]) / powers_of_ten[decimals], decimals);
}

/* Returns whether the value is a string in JSON. */
static bool spell_value(text_t *text, const field_t *element, const reading_t *reading)
{
    const content_t content = element->spec.content;
    if (content == CONTENT_QUANTITY || content == CONTENT_ALTITUDE)
        add_quantity(text, element, reading->number);
    else if (content == CONTENT_INTEGER)
        text_add_number(text, reading->raw);
    else if ((content == CONTENT_HEX && element != &item_220) || content == CONTENT_REGISTER_ADDRESS)
        text_add_formatted(text, "0x%0*x", (element->spec.bits + 3) / 4, (unsigned)reading->raw);
    else
        add_value(text, element, reading, 0);
    return content != CONTENT_QUANTITY && content != CONTENT_ALTITUDE && content != CONTENT_INTEGER;
}

static void add_element(const row_writer_t *writer, const record_t *record, const part_t *part,
                        unsigned place)
{
    reading_t reading;
    text_t text;
    if (part->field->spec.form == FORM_EXPLICIT) {
        add_octets(writer, place, part->base + 1, part->length - 1);
    } else if (part->field->spec.content == CONTENT_BYTES) {
        add_octets(writer, place, part_start(part), part->field->octets);
    } else if (read_element(record, part, &reading)) {
        text_start(&text);
        const bool is_string = spell_value(&text, part->field, &reading);
        append_text(writer, begin_value(writer, place), &text, is_string);
    }
}

static bool is_needed(const row_writer_t *writer, const field_t *field)
{
    return writer->columns->is_field_needed[field->id];
}

static void fill_cells(const row_writer_t *writer, const record_t *record, const part_t *whole)
{
    const record_columns_t *columns = writer->columns;
    const unsigned place = columns->place_of_field[whole->field->id];
    part_t part;
    if (place != NO_COLUMN)
        add_element(writer, record, whole, place);
    for (parts_t parts = parts_of(whole); whole->field->child_count && next_part(&parts, &part);) {
        if (is_needed(writer, part.field))
            fill_cells(writer, record, &part);
    }
    if (whole->field->spec.carries) {
        part = carried_register(whole).content;
        if (part.field && is_needed(writer, part.field))
            fill_cells(writer, record, &part);
    }
}

/* Appends one of the fixed columns. An empty text is an unknown value. */
static void append_fixed(const row_writer_t *writer, const char *json_key, text_t text, bool is_string)
{
    GString *line = writer->line;
    if (writer->format == ROWS_AS_JSON)
        g_string_append(line, json_key);
    else if (line->len)
        g_string_append_c(line, ',');
    if (text.length)
        append_text(writer, line, &text, is_string);
    else if (writer->format == ROWS_AS_JSON)
        g_string_append(line, "null");
}

static void append_fixed_columns(const row_writer_t *writer, const record_row_t *row)
{
    static const text_t unknown;
    uint32_t station;
    append_fixed(writer, "{\"frame\": ", fixed(row->frame, 0), false);
    append_fixed(writer, ", \"time\": ", row->has_time ? iso_time(row->time_ns) : unknown, true);
    append_fixed(writer, ", \"id\": ", row->transaction_id ? fixed(row->transaction_id, 0) : unknown, false);
    append_fixed(writer,
                 ", \"sensor\": ", record_sensor(row->record, &station) ? station_name(station) : unknown,
                 true);
    append_fixed(writer,
                 ", \"client\": ", record_client(row->record, &station) ? station_name(station) : unknown,
                 true);
}

static void append_cell(const row_writer_t *writer, unsigned place)
{
    GString *line = writer->line;
    const record_column_t *column = column_at(writer->columns, place);
    const bool is_json = writer->format == ROWS_AS_JSON;
    if (!is_json)
        g_string_append_c(line, ',');
    if (!writer->is_filled[place])
        return;
    if (is_json)
        g_string_append(g_string_append(g_string_append(line, ", \""), column->name),
                        column->can_repeat ? "\": [" : "\": ");
    g_string_append_len(line, writer->cells[place]->str, (gssize)writer->cells[place]->len);
    if (is_json && column->can_repeat)
        g_string_append_c(line, ']');
    writer->is_filled[place] = false;
}

bool write_record_row(row_writer_t *writer, const record_row_t *row)
{
    const record_t *record = row->record;
    const record_columns_t *columns = writer->columns;
    for (const part_t *item = record->items; item < record->items + record->item_count; item++) {
        if (is_needed(writer, item->field))
            fill_cells(writer, record, item);
    }
    if (record->fault.kind && columns->place_of_fault != NO_COLUMN) {
        text_t name;
        text_start(&name);
        text_add(&name,
                 record->fault.kind == NOT_CAPTURED ? "cut_short" : fault_names[record->fault.kind].name);
        append_text(writer, begin_value(writer, columns->place_of_fault), &name, true);
    }
    g_string_truncate(writer->line, 0);
    append_fixed_columns(writer, row);
    for (unsigned place = 0; place < columns->list->len; place++)
        append_cell(writer, place);
    g_string_append(writer->line, writer->format == ROWS_AS_JSON ? "}\n" : "\n");
    return fwrite(writer->line->str, 1, writer->line->len, writer->file) == writer->line->len;
}
