/* Reads the names that dumpcap gives to the files of a ring, such as link_00012_20260101120000.pcapng. These
 * files do not state when capturing began and ended, but each name has the local time at which the file was
 * opened.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RINGS_H
#define ASTERIX007_RINGS_H

#include "core/recording/facts.h"

typedef struct {
    char *ring; /* The name without its number and time. It is NULL if the name is not of a ring. */
    uint64_t number;
    int64_t opened_ns; /* The time in the name, read as if it were UTC. */
} ring_name_t;

/* The caller frees `ring`. */
ring_name_t read_ring_name(const char *name);

/* Orders by the ring, and then by the number. */
int compare_ring_names(const ring_name_t *one, const ring_name_t *other);

/* Empty files at an end of a ring show that the capture ran while nothing came. Gives that time to the
 * nearest file with packets as its stated start or end, and sets `is_placed` on the empty files. `files`
 * holds file_facts_t. */
void place_empty_ring_files(GArray *files);

#endif
