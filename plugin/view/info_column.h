/* The Protocol and Info columns. Where there are none, the info_column_t is NULL and each function does
 * nothing. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INFO_COLUMN_H
#define ASTERIX007_INFO_COLUMN_H

#include "core/wire/scan.h"
#include "plugin/dissection.h"

typedef struct info_column info_column_t;

/* What tracking has to say of a record. */
typedef struct {
    bool is_copy, is_retry;
    const char *failure; /* the outcome of a request that has failed, or NULL */
} remarks_t;

info_column_t *info_start(const packet_info *pinfo);
void info_note_block(info_column_t *info, uint8_t category);
/* Only a record that ends its block can be the packet's only one, which gets a fuller line. */
void info_note_record(info_column_t *info, const record_t *record, const remarks_t *remarks, bool ends_block);

/* Last of all, because the dissectors that blocks are handed to write the columns too. */
void info_write(const info_column_t *info, column_info *columns, const char *first_error);

#endif
