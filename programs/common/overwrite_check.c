/* Checks an existing output file by its identity and by its first octets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/overwrite_check.h"

#include "core/recording/encoding.h"
#include "core/recording/text/hex_text.h"
#include "programs/common/input_file.h"
#include "programs/common/wiretap.h"

#include <string.h>
#include <unistd.h>

bool is_same_file(const struct stat *file, const char *path, int standard_stream)
{
    struct stat other;
    return (strcmp(path, "-") == 0 ? fstat(standard_stream, &other) : stat(path, &other)) == 0 &&
           file->st_dev == other.st_dev && file->st_ino == other.st_ino;
}

static const char *why_keep_content(span_t start, may_replace_t allowed)
{
    if (allowed == MAY_REPLACE_CAPTURE)
        return has_pcap_magic(start) ? NULL : "exists and is not a capture";
    if (is_text(start) && is_asterix_text(start))
        return "holds a recording";
    /* Every binary format has an octet below the tab near its start. */
    for (size_t i = 0; i < start.length; i++) {
        if (start.data[i] < '\t')
            return "is not a text file";
    }
    return NULL;
}

const char *why_not_overwrite(const char *path, char *const *inputs, may_replace_t allowed)
{
    const bool is_stdout = strcmp(path, "-") == 0;
    struct stat status;
    if ((is_stdout ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    for (; *inputs; inputs++) {
        if (is_same_file(&status, *inputs, STDIN_FILENO))
            return "is an input";
    }
    if (is_stdout || !status.st_size || allowed == MAY_REPLACE_ANYTHING)
        return NULL;
    input_file_t file;
    if (open_input_file(&file, path))
        return "cannot be read";
    input_buffer_t input = open_input_buffer(read_from_file, &file);
    const char *reason = input.window.length ? why_keep_content(input.window, allowed) : NULL;
    close_input_buffer(&input);
    close_input_file(&file);
    return reason;
}
