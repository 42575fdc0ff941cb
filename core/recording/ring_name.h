/* Reads the names that dumpcap gives to the files of a ring buffer, such as link_00012_20260101120000.pcapng.
 * Each name has the number of the file, and the local time at which it was opened.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RING_NAME_H
#define ASTERIX007_RING_NAME_H

#include <stdint.h>

typedef struct {
    char *ring; /* The name without its number and time. It is NULL if the name is not of a ring. */
    uint64_t number;
    int64_t opened_ns; /* The time in the name, read as if it were UTC. */
} ring_name_t;

/* The caller frees `ring`. */
ring_name_t read_ring_name(const char *name);

/* Orders by the ring, and then by the number. */
int compare_ring_names(const ring_name_t *one, const ring_name_t *other);

#endif
