/* Writes a row for each record as it comes, to the files of --records and --records-json.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORD_FILES_H
#define ASTERIX007_RECORD_FILES_H

#include "programs/common/staging.h"
#include "programs/report/arguments.h"

typedef struct {
    const char *path;
    staged_t staged;
    row_writer_t *writer; /* It is NULL if this file is not asked for. */
    int error;            /* The errno of the first write that failed. */
} record_file_t;

/* It begins as zeros. */
typedef struct {
    const arguments_t *arguments;
    record_file_t files[2]; /* By row_format_t. */
    uint64_t rows;
} record_files_t;

/* Both tell the user if they fail. While monitoring, a file gets its name at once, and otherwise only when it
 * is complete. Without `has_input`, nothing could be read, and the old files stay. */
bool open_record_files(record_files_t *files, const arguments_t *arguments);
bool close_record_files(record_files_t *files, bool has_input);

/* This is a row_sink_t, whose data is a record_files_t. */
void write_to_record_files(const record_row_t *row, void *user_data);

/* Makes the rows so far visible to other programs. Returns false if any write has failed. */
bool flush_record_files(record_files_t *files);

#endif
