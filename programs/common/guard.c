/* Keeps an output from replacing an input, or another recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/guard.h"

#include "core/recording/encoding.h"
#include "core/recording/text/hex_text.h"
#include "programs/common/input.h"
#include "programs/common/wiretap.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_among(const struct stat *output, char *const *inputs)
{
    for (struct stat input; *inputs; inputs++) {
        if ((strcmp(*inputs, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(*inputs, &input)) == 0 &&
            input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return true;
    }
    return false;
}

static const char *objection_to_content(span_t start, may_replace_t allowed)
{
    if (allowed == MAY_REPLACE_CAPTURE)
        return has_pcap_magic(start) ? NULL : "exists and is not a capture";
    if (is_text(start) && spells_asterix(start))
        return "holds a recording";
    /* Every binary format has such an octet near its start. */
    for (size_t i = 0; i < start.length; i++) {
        if (start.data[i] < '\t')
            return "is not a text file";
    }
    return NULL;
}

const char *objection_to_output(const char *path, char *const *inputs, may_replace_t allowed)
{
    const bool is_stdout = strcmp(path, "-") == 0;
    struct stat status;
    if ((is_stdout ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    if (is_among(&status, inputs))
        return "is an input";
    if (is_stdout || !status.st_size || allowed == MAY_REPLACE_ANYTHING)
        return NULL;
    input_t input;
    if (open_input(&input, path))
        return "cannot be read";
    supply_t supply = open_supply(read_input, &input);
    const char *objection = supply.window.length ? objection_to_content(supply.window, allowed) : NULL;
    close_supply(&supply);
    close_input(&input);
    return objection;
}
