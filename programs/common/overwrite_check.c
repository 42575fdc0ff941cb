/* Checks an existing output file by its identity and by its first octets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/overwrite_check.h"

#include "core/recording/encoding.h"
#include "core/recording/text/hex_text.h"
#include "programs/common/input_file.h"
#include "programs/common/wiretap.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_among(const struct stat *output, char *const *inputs)
{
    for (struct stat file; *inputs; inputs++) {
        if ((strcmp(*inputs, "-") == 0 ? fstat(STDIN_FILENO, &file) : stat(*inputs, &file)) == 0 &&
            file.st_dev == output->st_dev && file.st_ino == output->st_ino)
            return true;
    }
    return false;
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
    if (is_among(&status, inputs))
        return "is an input";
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
