/* The Protocol and Info columns. Each function does nothing where there are no columns.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INFO_COLUMN_H
#define ASTERIX007_INFO_COLUMN_H

#include "plugin/dissection.h"
#include "plugin/wire/scan.h"

void info_start(dissection_t *dissection);
void info_note_block(dissection_t *dissection, uint8_t category);
void info_note_record(dissection_t *dissection, const record_t *record, bool is_copy);
void info_note_error(dissection_t *dissection, const char *message);

/* Last of all, because the dissectors that blocks are handed to write the columns too. */
void info_write(dissection_t *dissection);

#endif
