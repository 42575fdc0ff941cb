/* Writes the Protocol and Info columns. The dissector notes each block and record of a packet, and the text
 * is written at the end. If nobody will read the columns, the info_column_t is NULL and each function does
 * nothing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INFO_COLUMN_H
#define ASTERIX007_INFO_COLUMN_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"

typedef struct info_column info_column_t;

/* What the tracking of requests adds to a record's text. */
typedef struct {
    bool is_copy, is_retry;
    const char
        *failure; /* The name of the outcome if the record is a request that has failed, or else NULL. */
} remarks_t;

info_column_t *info_start(const packet_info *pinfo);
void info_note_block(info_column_t *info, uint8_t category);
/* `ends_block` says that the record is the last of its block. A first record that ends its block may be the
 * packet's only one, so the fuller text for a single record is prepared for it. */
void info_note_record(info_column_t *info, const record_t *record, const remarks_t *remarks, bool ends_block);

/* Call this last, because the dissectors of other categories write the columns too. */
void info_write(const info_column_t *info, column_info *columns, const char *first_error);

#endif
