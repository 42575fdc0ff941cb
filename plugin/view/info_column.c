/* Writes the Protocol and Info columns.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/info_column.h"

#include "core/format/record_words.h"
#include "core/records/aircraft.h"
#include "core/wire/reading.h"

#include <string.h>

/* Info describes so many records of each type, and only counts the others. */
#define MOST_MENTIONED 3

/* So many aircraft leave room for the packet's events in Wireshark's Info column of 4,096 characters. */
#define MOST_AIRCRAFT 100

/* The records of one message type. Those that show a failure are kept apart, so that they come first. */
typedef struct {
    unsigned count;
    text_t mentions;
} kind_t;

struct info_column {
    wmem_allocator_t *pool;
    unsigned records, copies;
    kind_t *kinds[2][TYPE_UNKNOWN + 1]; /* The first row is for the records that show a failure. */
    bool categories[UINT8_MAX + 1];
    uint8_t highest_category;
    text_t alerts, only_line;
    wmem_strbuf_t *unnamed_aircraft; /* The aircraft that the mentions leave out. Each ends in a comma. */
    unsigned unnamed_count;
};

info_column_t *info_start(const packet_info *pinfo)
{
    if (!pinfo->cinfo)
        return NULL;
    info_column_t *info = wmem_new0(pinfo->pool, info_column_t);
    info->pool = pinfo->pool;
    return info;
}

void info_note_block(info_column_t *info, uint8_t category)
{
    if (!info)
        return;
    info->categories[category] = true;
    info->highest_category = MAX(info->highest_category, category);
}

static void add_remarks(text_t *text, const remarks_t *remarks)
{
    if (remarks->is_retry)
        text_add(text, " [retry]");
    if (remarks->failure)
        text_add_formatted(text, " [%s]", remarks->failure);
}

/* Returns the mentions of the record's kind, which include the record only if it is among the first. */
static const text_t *mention(info_column_t *info, const record_t *record, const remarks_t *remarks)
{
    bool shows_failure =
        remarks->failure || record->type == TYPE_REJECT || result_flag(record, known.not_executed);
    kind_t **kind = &info->kinds[!shows_failure][record->type];
    if (!*kind) {
        *kind = wmem_new(info->pool, kind_t);
        (*kind)->count = 0;
        text_start(&(*kind)->mentions);
    }
    text_t *mentions = &(*kind)->mentions;
    if (++(*kind)->count > MOST_MENTIONED)
        return mentions;
    size_t before = mentions->length;
    text_add(mentions, before ? "," : "");
    add_mention(mentions, record);
    add_remarks(mentions, remarks);
    if (before && mentions->length == before + 1)
        text_truncate(mentions, before);
    return mentions;
}

/* Adds the aircraft's address or else its Mode 3/A code, and then its callsign. Each begins with a space. */
static void add_aircraft(text_t *text, const record_t *record)
{
    const aircraft_t aircraft = aircraft_of(record);
    const char *names[] = {aircraft.address, aircraft.callsign};
    if (!aircraft.address[0])
        add_mode3a(text, record);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i][0]) {
            text_add(text, " ");
            text_add(text, names[i]);
        }
    }
}

/* A filter shows whole packets, so Info must name every aircraft that a user may have filtered for. */
static void note_aircraft(info_column_t *info, const record_t *record, const text_t *mentions)
{
    text_t name;
    text_start(&name);
    add_aircraft(&name, record);
    const char *mentioned = strstr(mentions->chars, name.chars);
    if (!name.length || (mentioned && !g_ascii_isalnum(mentioned[name.length])))
        return;
    text_add(&name, ",");
    if (!info->unnamed_aircraft)
        info->unnamed_aircraft = wmem_strbuf_new(info->pool, "");
    if (!strstr(wmem_strbuf_get_str(info->unnamed_aircraft), name.chars) &&
        ++info->unnamed_count <= MOST_AIRCRAFT)
        wmem_strbuf_append(info->unnamed_aircraft, name.chars);
}

static void append_aircraft(wmem_strbuf_t *line, const info_column_t *info)
{
    wmem_strbuf_append(line, " [Aircraft:");
    wmem_strbuf_append_len(line, wmem_strbuf_get_str(info->unnamed_aircraft),
                           wmem_strbuf_get_len(info->unnamed_aircraft) - 1);
    wmem_strbuf_append(line, info->unnamed_count > MOST_AIRCRAFT ? ", " ELLIPSIS "]" : "]");
}

void info_note_record(info_column_t *info, const record_t *record, const remarks_t *remarks, bool ends_block)
{
    if (!info)
        return;
    info->copies += remarks->is_copy;
    if (++info->records == 1 && ends_block) {
        add_headline(&info->only_line, record);
        add_remarks(&info->only_line, remarks);
    }
    note_aircraft(info, record, mention(info, record, remarks));

    text_t alerts;
    text_start(&alerts);
    add_alerts(&alerts, record);
    if (alerts.length && !strstr(info->alerts.chars, alerts.chars))
        text_add(&info->alerts, alerts.chars);
}

static void add_kind(text_t *text, message_type_t type, const kind_t *kind)
{
    text_add(text, text->length ? "; " : "");
    if (kind->count > 1) {
        text_add_number(text, kind->count);
        text_add(text, " ");
    }
    text_add(text, message_name(type));
    text_add(text, kind->mentions.chars);
    if (kind->count > MOST_MENTIONED && kind->mentions.length)
        text_add(text, ", " ELLIPSIS);
}

static void add_contents(text_t *text, const info_column_t *info)
{
    static const message_type_t dialogue_order[TYPE_UNKNOWN + 1] = {
        TYPE_REQUEST_A,   TYPE_REQUEST_B, TYPE_REQUEST_C, TYPE_REQUEST_BDS, TYPE_REJECT,
        TYPE_ACKNOWLEDGE, TYPE_FINISHED,  TYPE_REPORT,    TYPE_COMPLETED,   TYPE_UNKNOWN};
    if (info->records == 1)
        text_add(text, info->only_line.chars);
    for (size_t group = 0; info->records > 1 && group < COUNT_OF(info->kinds); group++) {
        for (const message_type_t *type = dialogue_order; type < dialogue_order + COUNT_OF(dialogue_order);
             type++) {
            if (info->kinds[group][*type])
                add_kind(text, *type, info->kinds[group][*type]);
        }
    }
    if (info->copies && info->copies == info->records)
        text_add(text, " [copy]");

    for (unsigned category = 0; category <= info->highest_category; category++) {
        if (!info->categories[category] || (category == CATEGORY && info->records))
            continue;
        text_add(text, text->length ? " + CAT" : "CAT");
        text_add_digits(text, category, 10, 3);
    }
}

void info_write(const info_column_t *info, column_info *columns, const char *first_error)
{
    if (!info)
        return;
    text_t contents;
    text_start(&contents);
    add_contents(&contents, info);
    if (!contents.length && !first_error)
        return; /* The packet is a TCP segment that completes no block. */

    wmem_strbuf_t *line = wmem_strbuf_new(info->pool, info->alerts.chars);
    wmem_strbuf_append(line, contents.chars);
    if (first_error)
        wmem_strbuf_append_printf(line, "%s[Malformed: %s]", wmem_strbuf_get_len(line) ? " " : "",
                                  first_error);
    if (info->records > 1 && info->unnamed_aircraft)
        append_aircraft(line, info);

    col_set_str(columns, COL_PROTOCOL, info->categories[CATEGORY] ? PROTOCOL_SHORT_NAME : "ASTERIX");
    col_clear(columns, COL_INFO);
    /* The other column functions check and copy each character, and tshark fills Info even for packets that
     * its filter drops. col_set_str() needs printable text that lasts as long as the packet, and this line is
     * both. */
    col_set_str(columns, COL_INFO, wmem_strbuf_get_str(line));
}
