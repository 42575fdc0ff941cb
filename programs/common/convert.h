/* Finds the recordings in a file and converts them.
 *
 * A file may have several layers, such as gzip around tar around a hex dump. Each layer is read through its
 * own input buffer, and its kind is detected by its content. A compressed file, an archive or a dump leads to
 * further layers. A recording or a log goes to copy_packets.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERT_H
#define ASTERIX007_CONVERT_H

#include "programs/common/conversion.h"

/* A path of "-" means standard input. Whatever is skipped or refused is reported on standard error. */
void convert_file(conversion_t *conversion, const char *path);

/* Works like convert_file() for a file that was found in a folder. As in an archive, a document or a text
 * without ASTERIX only gets a note. */
void convert_file_of_folder(conversion_t *conversion, const char *path);

#endif
