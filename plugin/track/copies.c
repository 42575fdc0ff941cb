/* Recognises a record that a doubled network delivers again. The latest originals lie in a ring, chained
 * by hash; old ones are overwritten instead of removed, so memory and time do not grow with the capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/copies.h"

#include "core/wire/nanoseconds.h"

#include <epan/wmem_scopes.h>
#include <string.h>
#include <wiretap/wtap.h>

#define WINDOW_NS NS_PER_S
#define RING_SIZE 65536   /* three seconds at 20,000 records a second */
#define CHAIN_COUNT 16384 /* few enough to stay in the processor's cache */
#define MOST_PATHS 4
#define MOST_STEPS 64

typedef struct {
    uint64_t hash;
    int64_t time_ns;
    uint32_t tag;
    uint32_t earlier; /* the serial number of the next in the chain */
    uint32_t paths[MOST_PATHS];
} original_t;

static struct originals {
    uint32_t serial; /* of the latest; they count from 1 */
    uint32_t fresh;  /* how many, back from the latest, may still be copied */
    uint32_t chains[CHAIN_COUNT];
    original_t ring[RING_SIZE];
} * originals;

void forget_originals(void)
{
    originals = NULL;
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

/* Equal hashes count as equal records, so GLib's and wmem's 32 bits would not do. */
static uint64_t hash_octets(uint64_t hash, const uint8_t *data, size_t length)
{
    uint64_t word;
    hash = mix(hash, length);
    for (; length >= sizeof word; data += sizeof word, length -= sizeof word) {
        memcpy(&word, data, sizeof word);
        hash = mix(hash, word);
    }
    for (word = 0; length; length--)
        word = word << 8 | data[length - 1];
    return mix(mix(hash, word), 0);
}

uint32_t path_hash(const packet_info *pinfo)
{
    uint64_t hash = mix(0, (uint64_t)pinfo->srcport << 32 | pinfo->destport);
    if (pinfo->rec->rec_type == REC_TYPE_PACKET && pinfo->rec->presence_flags & WTAP_HAS_INTERFACE_ID)
        hash = mix(hash, pinfo->rec->rec_header.packet_header.interface_id);
    hash = mix(hash, pinfo->vlan_id);
    hash = hash_octets(hash, pinfo->net_src.data, (size_t)pinfo->net_src.len);
    return (uint32_t)hash_octets(hash, pinfo->net_dst.data, (size_t)pinfo->net_dst.len) | 1;
}

/* Where `path` goes in the original's list; NULL if it is there already, which makes the record a repetition
 * by its sender and no copy. */
static uint32_t *place_for_path(original_t *original, uint32_t path)
{
    for (size_t i = 0; i < MOST_PATHS; i++) {
        if (original->paths[i] == path)
            return NULL;
        if (!original->paths[i])
            return &original->paths[i];
    }
    return &original->paths[MOST_PATHS - 1];
}

/* Knowing where the stale ones begin saves a cache miss for each of them in a chain. */
static void expire(int64_t now_ns)
{
    while (originals->fresh &&
           now_ns - originals->ring[(originals->serial - originals->fresh + 1) % RING_SIZE].time_ns >
               WINDOW_NS)
        originals->fresh--;
}

uint32_t find_original(const uint8_t *data, size_t length, uint32_t path, int64_t now_ns, uint32_t tag)
{
    if (!originals)
        originals = wmem_new0(wmem_file_scope(), struct originals);
    expire(now_ns);
    uint64_t hash = hash_octets(0, data, length);
    uint32_t *chain = &originals->chains[hash % CHAIN_COUNT];

    /* The oldest match, so that a record sent twice and doubled pairs up in order. */
    original_t *oldest = NULL;
    uint32_t serial = *chain;
    for (int step = 0; step < MOST_STEPS && serial && originals->serial - serial < originals->fresh; step++) {
        original_t *candidate = &originals->ring[serial % RING_SIZE];
        if (candidate->hash == hash && ABS(now_ns - candidate->time_ns) <= WINDOW_NS &&
            place_for_path(candidate, path))
            oldest = candidate;
        serial = candidate->earlier;
    }
    if (oldest) {
        *place_for_path(oldest, path) = path;
        return oldest->tag;
    }
    originals->serial++;
    originals->fresh += originals->fresh < RING_SIZE;
    originals->ring[originals->serial % RING_SIZE] = (original_t){hash, now_ns, tag, *chain, {path}};
    *chain = originals->serial;
    return tag;
}
