/* Writes a row for each record as it comes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/record_files.h"

#include "core/records/aircraft.h"
#include "programs/common/console.h"

#include <errno.h>

/* Returns NULL if the file is empty or is no ordinary file. The caller frees the line with free(). */
static char *first_line_of(const char *path)
{
    FILE *file =
        strcmp(path, "-") != 0 && g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    char *line = NULL;
    size_t size = 0;
    if (file && getline(&line, &size, file) < 0)
        free(g_steal_pointer(&line));
    if (file)
        fclose(file);
    return line;
}

static bool open_record_file(record_file_t *file, row_format_t format, const arguments_t *arguments)
{
    const line_output_t mode = arguments->appends      ? APPEND_LINES
                               : arguments->interfaces ? REPLACE_AT_ONCE
                                                       : REPLACE_WHEN_COMPLETE;
    char *header = format == ROWS_AS_CSV ? csv_header(&arguments->columns[format]) : NULL;
    char *old_header = header && arguments->appends ? first_line_of(file->path) : NULL;
    if (old_header && strcmp(old_header, header) != 0)
        tell_user(file->path, "cannot add rows to this file, because it has other columns");
    else if (!open_for_lines(&file->staged, file->path, mode))
        tell_user(file->path, "cannot write: %s", g_strerror(errno));
    else
        file->writer = row_writer_new(format, &arguments->columns[format], file->staged.file);
    if (file->writer && header && !old_header)
        fputs(header, file->staged.file);
    free(old_header);
    g_free(header);
    return file->writer;
}

bool open_record_files(record_files_t *files, const arguments_t *arguments)
{
    files->arguments = arguments;
    for (row_format_t format = 0; format < COUNT_OF(files->files); format++) {
        record_file_t *file = &files->files[format];
        file->path = arguments->outputs[format == ROWS_AS_CSV ? OUTPUT_RECORDS : OUTPUT_RECORDS_JSON];
        if (file->path && !open_record_file(file, format, arguments))
            return false;
    }
    return true;
}

static bool names_chosen_aircraft(const record_t *record, char *const *names)
{
    const aircraft_t aircraft = aircraft_of(record);
    while (*names && !has_name(&aircraft, *names))
        names++;
    return *names;
}

/* In "--records - | head", the reader has all that it wants, and there is no reason to go on or to complain.
 * The status is that of an error, because the rest of the input was not judged.
 */
static void end_if_nobody_reads(const arguments_t *arguments, int error)
{
    unsigned outputs = 0;
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++)
        outputs += arguments->outputs[kind] != NULL;
    if (error == EPIPE && outputs == 1)
        exit(EXIT_USAGE);
}

void write_to_record_files(const record_row_t *row, void *user_data)
{
    record_files_t *files = user_data;
    if (files->arguments->aircraft && !names_chosen_aircraft(row->record, files->arguments->aircraft))
        return;
    files->rows++;
    for (record_file_t *file = files->files; file < files->files + COUNT_OF(files->files); file++) {
        if (file->writer && !file->error && !write_record_row(file->writer, row)) {
            file->error = errno;
            end_if_nobody_reads(files->arguments, file->error);
        }
    }
}

bool flush_record_files(record_files_t *files)
{
    bool is_written = true;
    for (record_file_t *file = files->files; file < files->files + COUNT_OF(files->files); file++) {
        if (file->writer && !file->error && fflush(file->staged.file) != 0)
            file->error = errno;
        is_written &= !file->error;
    }
    return is_written;
}

bool close_record_files(record_files_t *files, bool has_input)
{
    bool is_written = true;
    for (record_file_t *file = files->files; file < files->files + COUNT_OF(files->files); file++) {
        g_clear_pointer(&file->writer, row_writer_free);
        if (!file->staged.file || !has_input || file->error)
            discard_staged(&file->staged);
        else if (!close_staged(&file->staged))
            file->error = errno;
        end_if_nobody_reads(files->arguments, file->error);
        if (file->error)
            tell_user(file->path, "cannot write: %s", g_strerror(file->error));
        is_written &= !file->error;
    }
    if (has_input && files->arguments->aircraft && !files->rows)
        tell_user(NULL, "no record has the address or callsign that --aircraft names");
    return is_written;
}
