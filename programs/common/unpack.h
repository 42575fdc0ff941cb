/* Takes off one layer of compression, or opens one archive.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNPACK_H
#define ASTERIX007_UNPACK_H

#include "core/recording/input_buffer.h"

typedef struct container container_t;

/* NULL if the supply begins with neither. */
container_t *open_container(input_buffer_t *packed);

bool is_gzip(const container_t *container);

typedef struct {
    const char *name;   /* compressed data has one member, without a name */
    const char *damage; /* if it is set, there is no member here, but there may be more */
} member_t;

/* False after the last. */
bool next_member(container_t *container, member_t *member);

/* For a supply whose source is the container_t. */
size_t read_member(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

/* What went wrong after or between the members, or NULL. It lasts for ever. */
const char *close_container(container_t *container, bool *is_cut);

/* What is often found in the place of a recording, or beside one. */
typedef struct {
    const char *name;
    bool is_document;
} other_file_t;

/* NULL if it is none of them. */
const other_file_t *identify_other_file(span_t window);

#endif
