/* Sorts flows into paths, and paths into LANs.
 *
 *   path    one sender's records to one destination. Flows that differ only by a router, a VLAN tag or the
 *           port to which the same records go are one path, seen again
 *   twins   paths that deliver the same records
 *   LAN     the paths that one subnet, VLAN, interface or line tells from their twins. Where nothing does,
 *           a path with twins stands for a LAN of its own
 *   outlet  one sender's part of a LAN, which a cable can take away
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATHS_H
#define ASTERIX007_PATHS_H

#include "core/dialogue/copies.h"
#include "core/format/text.h"

/* It is passed between processes as it is. */
typedef struct {
    char source[48], destination[48]; /* empty in a recording */
    char via[112];                    /* the rest, in words */
    uint32_t port;                    /* the service's, or a recording's line */
    uint32_t interface;
    uint16_t vlan, ttl;
} flow_name_t;

typedef struct lan {
    const char *name;
    unsigned number; /* from 0 */
    bool is_one_path;
    const struct lan *whole; /* of an outlet, whose name is its sender's address */
} lan_t;

typedef struct path path_t;

typedef struct {
    path_t *paths[MOST_ARRIVALS];
    unsigned count;
} redundant_paths_t;

struct path {
    flow_name_t name;             /* of its first flow */
    unsigned number;              /* from 0 */
    redundant_paths_t *redundant; /* with itself; NULL if it has none, as is lan */
    const lan_t *lan;
    const lan_t *sender_port;         /* NULL also where it has no address, or stands for a LAN */
    uint64_t records, shared;         /* the latter came by another path too */
    path_t *next_with_same_addresses; /* with the same two addresses, in a ring */
};

typedef struct paths paths_t;

paths_t *paths_new(void);
void paths_free(paths_t *paths);

/* For each flow, in the order of their numbers. */
void paths_add_flow(paths_t *paths, const flow_name_t *name);

/* Returns its path, or NULL if that path had brought the record already. */
const path_t *paths_note_arrival(paths_t *paths, const recognition_t *recognition);

const path_t *path_of_flow(const paths_t *paths, uint16_t flow);
const GPtrArray *all_paths(const paths_t *paths);
unsigned lan_count(const paths_t *paths);

/* A few records that happen to be alike make no twins. `others` is how many the other path has. */
static inline bool shares_enough(const path_t *path, uint64_t others)
{
    return path->shared >= 8 || path->shared * 4 >= MIN(path->records, others);
}

/* With its `via` only if another path has the same addresses. */
text_t path_title(const path_t *path);

#endif
