/* Finds the recordings in a file, through whatever they are packed in, and converts them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERT_H
#define ASTERIX007_CONVERT_H

#include "programs/common/conversion.h"

/* "-" is standard input. Says on standard error what it skips or refuses. */
void convert_file(conversion_t *conversion, const char *path);

#endif
