/* Sorts flows into paths, and paths into LANs.
 *
 *   path             One sender's records to one destination. Flows that differ only by a router or by an
 *                    added VLAN tag are the same path, seen again.
 *   redundant paths  Paths that deliver the same records.
 *   LAN              The paths that share a subnet, PRP or HSR mark, VLAN, interface, line or port in which
 *                    their redundant paths differ. If there is none, each path counts as a LAN of its own.
 *   cable            All that connects one sender to one LAN. It can fail while the LAN works for others.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PATHS_H
#define ASTERIX007_PATHS_H

#include "core/dialogue/copies.h"
#include "core/format/text.h"
#include "core/wire/layers.h"

/* The addresses and marks that describe a flow. The plugin passes this structure to the report as raw octets,
 * so it holds no pointer. */
typedef struct {
    char source[48], destination[48];     /* Both are empty in a recording. */
    char via[144];                        /* The members below, as text for people. */
    uint64_t source_mac, destination_mac; /* Each is 0 if the link has no such Ethernet address. */
    uint32_t port;                        /* The UDP or TCP service port, or the recorder's input line. */
    uint32_t interface;                   /* The capture file's number for the interface. */
    link_marks_t link; /* The marks of the link layer, such as VLAN tags; see core/wire/layers.h. */
    uint16_t ttl;
} flow_name_t;

/* A LAN, or one sender's cable to a LAN. */
typedef struct lan {
    const char *name;
    unsigned number;  /* LANs and cables are numbered together, from 0. */
    bool is_one_path; /* Nothing tells the LANs apart, so this one stands for a single path. */
    /* For a cable, this is the LAN that it leads to, and `name` is the sender's address. For a LAN
     * it is NULL. */
    const struct lan *whole;
} lan_t;

typedef struct path path_t;

/* A group of paths that deliver the same records. */
typedef struct {
    path_t *paths[MOST_ARRIVALS];
    unsigned count;
} redundant_paths_t;

struct path {
    flow_name_t name; /* The name of the path's first flow. */
    unsigned number;  /* Paths are numbered from 0. */
    redundant_paths_t
        *redundant;   /* The list includes this path. It is NULL if no other path has its records. */
    const lan_t *lan; /* It is NULL whenever `redundant` is NULL. */
    /* It is NULL if `lan` is NULL, if the path has no address, or if the path stands for a LAN. */
    const lan_t *sender_cable;
    uint64_t records;                 /* How many different records the path has delivered. */
    uint64_t shared;                  /* How many of the records came by another path too. */
    path_t *next_with_same_addresses; /* The paths between the same two addresses form a ring. */
};

typedef struct paths paths_t;

paths_t *paths_new(void);
void paths_free(paths_t *paths);

/* Call this once for each flow, in the order of their numbers. */
void paths_add_flow(paths_t *paths, const flow_name_t *name);

/* Counts an arrival. Returns its path, or NULL if that path had brought the record already. */
const path_t *paths_note_arrival(paths_t *paths, const recognition_t *recognition);

const path_t *path_of_flow(const paths_t *paths, uint16_t flow);
const flow_name_t *name_of_flow(const paths_t *paths, uint16_t flow);
const GPtrArray *all_paths(const paths_t *paths);
unsigned lan_count(const paths_t *paths);

/* A path counts as captured at two points once this many of its records were seen again by another of its
 * flows, such as after a router. A few records may come twice merely because a route changes. */
#define FEWEST_PASSED_ON 8

/* Returns whether `shared` of `records` is enough to treat two paths as redundant. A few records may be alike
 * by chance. */
static inline bool is_enough_shared(uint64_t shared, uint64_t records)
{
    return shared >= 8 || shared * 4 >= records;
}

/* Returns whether the path shares enough records with another path, which has delivered `others` records. */
static inline bool shares_enough(const path_t *path, uint64_t others)
{
    return is_enough_shared(path->shared, MIN(path->records, others));
}

/* Returns words such as "PRP LAN A", or "" for NO_LANE. */
const char *lane_name(unsigned lane);
text_t mac_text(uint64_t mac);

/* Returns a title such as "10.1.25.201 -> 10.1.1.10". It includes `via` only if another path has the same
 * addresses. */
text_t path_title(const path_t *path);

#endif
