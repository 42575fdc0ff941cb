/* The Protocol and Info columns.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/info_column.h"

#include "core/words/record_words.h"

#include <string.h>

/* More records than this are counted by type. */
#define MOST_NAMED 3

struct info_column {
    unsigned records, copies;
    unsigned by_type[TYPE_UNKNOWN + 1];
    bool categories[UINT8_MAX + 1];
    uint8_t highest_category;
    text_t alerts, names, first_particulars;
};

info_column_t *info_start(const packet_info *pinfo)
{
    return pinfo->cinfo ? wmem_new0(pinfo->pool, info_column_t) : NULL;
}

void info_note_block(info_column_t *info, uint8_t category)
{
    if (!info)
        return;
    info->categories[category] = true;
    info->highest_category = MAX(info->highest_category, category);
}

void info_note_record(info_column_t *info, const record_t *record, bool is_copy)
{
    if (!info)
        return;
    info->records++;
    info->copies += is_copy;
    info->by_type[record->type]++;
    if (info->records == 1)
        add_particulars(&info->first_particulars, record);
    else if (info->records <= MOST_NAMED)
        text_add(&info->names, ", ");
    if (info->records <= MOST_NAMED)
        add_short_headline(&info->names, record);

    text_t alerts;
    text_start(&alerts);
    add_alerts(&alerts, record);
    if (alerts.length && !strstr(info->alerts.chars, alerts.chars))
        text_add(&info->alerts, alerts.chars);
}

static void add_counts(text_t *text, const info_column_t *info)
{
    const char *separator = ": ";
    text_add_number(text, info->records);
    text_add(text, " records");
    for (message_type_t type = 0; type <= TYPE_UNKNOWN; type++) {
        if (!info->by_type[type])
            continue;
        text_add(text, separator);
        text_add_number(text, info->by_type[type]);
        text_add(text, " ");
        text_add(text, message_name(type));
        separator = ", ";
    }
}

static void add_contents(text_t *text, const info_column_t *info)
{
    if (info->records > MOST_NAMED)
        add_counts(text, info);
    else
        text_add(text, info->names.chars);
    if (info->records == 1)
        text_add(text, info->first_particulars.chars);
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
        return; /* a TCP segment that completes no block */

    col_set_str(columns, COL_PROTOCOL, info->categories[CATEGORY] ? PROTOCOL_SHORT_NAME : "ASTERIX");
    col_clear(columns, COL_INFO);
    /* TCP may have fenced off what an earlier call wrote for this packet. */
    col_append_sep_str(columns, COL_INFO, "; ", info->alerts.chars);
    col_append_str(columns, COL_INFO, contents.chars);
    if (first_error)
        col_append_sep_fstr(columns, COL_INFO, " ", "[Malformed: %s]", first_error);
}
