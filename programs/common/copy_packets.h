/* Copies the packets of one recording to the output of a conversion. It sets up the recording's clock from
 * --date, counts the blocks, and reports damage on standard error.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COPY_PACKETS_H
#define ASTERIX007_COPY_PACKETS_H

#include "core/recording/reader.h"
#include "core/recording/text/hex_text.h"
#include "programs/common/conversion.h"

/* Copies a binary recording. The reader must have an input buffer and a started splitter. `is_alone` says
 * that the conversion has no other recording, so --date overrides a date in the file header. */
void copy_units(conversion_t *conversion, source_t *source, reader_t *reader, bool is_alone);

/* Copies a text for which has_messages() is true. */
void copy_messages(conversion_t *conversion, source_t *source, hex_text_t *hex);

/* Counts a damaged place after which reading goes on. The caller prints the message. */
void count_damage(conversion_t *conversion, source_t *source);

#endif
