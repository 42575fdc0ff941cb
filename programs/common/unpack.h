/* Reads one container, which is a compressed file or an archive. Compressed data counts as a container with
 * one member that has no name. The caller opens the container, reads each member through an input buffer of
 * its own, and closes the container to learn of any remaining error.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNPACK_H
#define ASTERIX007_UNPACK_H

#include "core/recording/input_buffer.h"

typedef struct container container_t;

/* Returns NULL if the input does not begin with the magic number of a known container. */
container_t *open_container(input_buffer_t *packed);

bool is_gzip(const container_t *container);

typedef struct {
    /* The member's path in the archive, or NULL for compressed data. */
    const char *name;
    /* If this message is set, the entry is a damaged place and not a member. More members may follow. */
    const char *damage;
} member_t;

/* Moves to the next member. Returns false if there is none. */
bool next_member(container_t *container, member_t *member);

/* A read_callback_t that reads the current member. The input buffer's source is the container_t. */
size_t read_member(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

/* Frees the container. Returns what was wrong between or after its members, or NULL; the message is never
 * freed. *is_cut says whether the container is truncated. */
const char *close_container(container_t *container, bool *is_cut);

/* A kind of file that is often found beside a recording, or is given instead of one. */
typedef struct {
    /* What a message calls it, such as "a PDF document". */
    const char *name;
    /* It is a document or an image. Otherwise it is an archive that cannot be unpacked here. */
    bool is_document;
} other_file_t;

/* Identifies such a file by its magic number. Returns NULL for any other file. */
const other_file_t *identify_other_file(span_t window);

#endif
