/* Finds out when the empty files of a ring buffer were captured.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/rings.h"

#include "core/recording/ring_name.h"
#include "core/wire/nanoseconds.h"

#include <math.h>

#define ZONE_STEP_NS (900 * NS_PER_S) /* Every time zone is a multiple of this away from UTC. */
#define FARTHEST_ZONE_NS (14 * NS_PER_HOUR)
#define LATEST_WRITE_NS (2 * NS_PER_S) /* A packet may go into a file that was opened this much later. */

typedef struct {
    ring_name_t name;
    file_facts_t *facts;
} ring_file_t;

static int by_place_in_ring(const void *one, const void *other)
{
    return compare_ring_names(&((const ring_file_t *)one)->name, &((const ring_file_t *)other)->name);
}

static bool is_next_in_ring(const ring_file_t *file, const ring_file_t *next)
{
    return file->name.ring && g_strcmp0(file->name.ring, next->name.ring) == 0 &&
           next->name.number == file->name.number + 1;
}

/* The file's packets lie between its own opening and that of the next file, which bounds the time zone of the
 * names. */
static int64_t least_zone(const ring_file_t *file)
{
    return (int64_t)ceil((double)(file->name.opened_ns - file->facts->first_ns - LATEST_WRITE_NS) /
                         (double)ZONE_STEP_NS) *
           ZONE_STEP_NS;
}

static int64_t most_zone(const ring_file_t *file)
{
    return (int64_t)floor((double)(file[1].name.opened_ns + NS_PER_S - file->facts->last_ns) /
                          (double)ZONE_STEP_NS) *
           ZONE_STEP_NS;
}

static void place_files(ring_file_t *from, const ring_file_t *to)
{
    for (; from < to; from++)
        from->facts->is_placed = true;
}

/* The files have consecutive numbers. */
static void place_series_of_files(ring_file_t *start, ring_file_t *end)
{
    ring_file_t *first = start;
    ring_file_t *last = end - 1;
    while (first < end && !first->facts->packets)
        first++;
    if (first == end)
        return;
    while (!last->facts->packets)
        last--;
    place_files(first, last);
    if (first > start && ABS(least_zone(first)) <= FARTHEST_ZONE_NS) {
        first->facts->stated_start_ns =
            MIN(start->name.opened_ns + NS_PER_S - least_zone(first), first->facts->first_ns);
        place_files(start, first);
    }
    if (last + 1 < end && ABS(most_zone(last)) <= FARTHEST_ZONE_NS && least_zone(last) <= most_zone(last)) {
        last->facts->stated_end_ns = MAX(end[-1].name.opened_ns - most_zone(last), last->facts->last_ns);
        place_files(last, end);
    }
}

void place_empty_ring_files(GArray *files)
{
    ring_file_t *all = g_new(ring_file_t, files->len + 1);
    for (unsigned i = 0; i < files->len; i++) {
        file_facts_t *facts = &g_array_index(files, file_facts_t, i);
        all[i] = (ring_file_t){read_ring_name(facts->name), facts};
    }
    qsort(all, files->len, sizeof *all, by_place_in_ring);
    for (unsigned start = 0, end; start < files->len; start = end) {
        for (end = start + 1; end < files->len && is_next_in_ring(&all[end - 1], &all[end]);)
            end++;
        place_series_of_files(all + start, all + end);
    }
    for (unsigned i = 0; i < files->len; i++)
        g_free(all[i].name.ring);
    g_free(all);
}
