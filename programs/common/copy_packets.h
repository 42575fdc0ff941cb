/* Copies the packets of one recording to the output, and says on standard error what it skips.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COPY_PACKETS_H
#define ASTERIX007_COPY_PACKETS_H

#include "core/recording/reader.h"
#include "core/recording/text/hex_text.h"
#include "programs/common/conversion.h"

/* The reader's splitter has been started, and it has a supply. `is_alone`: there is no other recording. */
void copy_units(conversion_t *conversion, source_t *source, reader_t *reader, bool is_alone);

void copy_messages(conversion_t *conversion, source_t *source, hex_text_t *hex);

/* For a fault that does not end the reading. */
void count_damage(conversion_t *conversion, source_t *source);

#endif
