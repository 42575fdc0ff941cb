/* What each path of a doubled network missed, and how late it is.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/paths.h"

#include "core/report/samples.h"
#include "core/wire/nanoseconds.h"

#include <string.h>

#define MOST_AT_EDGES (1U << 19)

typedef struct {
    path_name_t name;
    uint64_t records;
    bool is_selected;
    GHashTable *shared; /* a shared_t for each path that it shared a record with */
} path_t;

typedef struct {
    thinned_t delays;
    uint64_t first, last; /* where these records begin and end among the other path's, counting from 1 */
} shared_t;

/* Where and when a record was seen. */
typedef struct {
    path_t *paths[MOST_DELIVERIES];
    int64_t times_ns[MOST_DELIVERIES];
    size_t count;
} journey_t;

struct paths {
    GPtrArray *all;       /* in the order of their appearance */
    GPtrArray *by_number; /* as copies.h numbers them */
    GHashTable *by_name, *by_way;
    GStringChunk *names;
    GArray *at_edges; /* of journey_t */
};

static void free_shared(void *shared)
{
    clear_samples(&((shared_t *)shared)->delays);
    g_free(shared);
}

static void free_path(void *data)
{
    path_t *path = data;
    g_hash_table_unref(path->shared);
    g_free(path);
}

paths_t *paths_new(void)
{
    paths_t *paths = g_new(paths_t, 1);
    *paths = (paths_t){g_ptr_array_new_with_free_func(free_path),
                       g_ptr_array_new(),
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                       g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                       g_string_chunk_new(1024),
                       g_array_new(false, false, sizeof(journey_t))};
    return paths;
}

void paths_free(paths_t *paths)
{
    g_ptr_array_unref(paths->all);
    g_ptr_array_unref(paths->by_number);
    g_hash_table_unref(paths->by_name);
    g_hash_table_unref(paths->by_way);
    g_array_unref(paths->at_edges);
    g_string_chunk_free(paths->names);
    g_free(paths);
}

bool paths_know_way(const paths_t *paths, uint64_t way)
{
    return g_hash_table_contains(paths->by_way, &way);
}

static const char *keep_text(paths_t *paths, const char *text)
{
    char *valid = g_utf8_make_valid(text, -1);
    const char *kept = g_string_chunk_insert_const(paths->names, valid);
    g_free(valid);
    return kept;
}

void paths_name_way(paths_t *paths, uint64_t way, path_name_t name)
{
    char *key = g_strjoin("\n", name.source, name.destination, name.via, NULL);
    path_t *path = g_hash_table_lookup(paths->by_name, key);
    if (!path) {
        path = g_new(path_t, 1);
        *path = (path_t){.name = {keep_text(paths, name.source), keep_text(paths, name.destination),
                                  keep_text(paths, name.via)},
                         .shared = g_hash_table_new_full(NULL, NULL, NULL, free_shared)};
        g_ptr_array_add(paths->all, path);
    }
    g_hash_table_insert(paths->by_name, key, path);
    uint64_t *kept_way = g_new(uint64_t, 1);
    *kept_way = way;
    g_hash_table_insert(paths->by_way, kept_way, path);
}

const path_name_t *paths_note_delivery(paths_t *paths, uint64_t way, const recognition_t *recognition,
                                       bool is_selected)
{
    if (recognition->way == paths->by_number->len)
        g_ptr_array_add(paths->by_number, g_hash_table_lookup(paths->by_way, &way));
    path_t *path = paths->by_number->pdata[recognition->way];
    path->is_selected |= is_selected;
    return &path->name;
}

static void note_shared(path_t *path, path_t *other, int64_t delay_ns)
{
    shared_t *shared = g_hash_table_lookup(path->shared, other);
    if (!shared) {
        g_hash_table_insert(path->shared, other, shared = g_new0(shared_t, 1));
        shared->first = other->records;
    }
    shared->last = other->records;
    offer_sample(&shared->delays, &delay_ns, sizeof delay_ns);
}

/* The journey's count if the path did not see it. */
static size_t place_in(const journey_t *journey, const path_t *path)
{
    size_t place = 0;
    while (place < journey->count && journey->paths[place] != path)
        place++;
    return place;
}

void paths_settle(paths_t *paths, const original_t *original, bool is_near_edge)
{
    journey_t journey = {0};
    for (size_t i = 0; i < original->delivery_count; i++) {
        path_t *path = paths->by_number->pdata[original->ways[i]];
        if (place_in(&journey, path) < journey.count)
            continue;
        path->records++;
        journey.paths[journey.count] = path;
        journey.times_ns[journey.count++] = original->time_ns + original->after_us[i] * NS_PER_US;
    }
    for (size_t i = 0; i < journey.count; i++) {
        for (size_t k = 0; k < journey.count; k++) {
            if (k != i)
                note_shared(journey.paths[i], journey.paths[k], journey.times_ns[i] - journey.times_ns[k]);
        }
    }
    if (is_near_edge && paths->at_edges->len < MOST_AT_EDGES)
        g_array_append_val(paths->at_edges, journey);
}

static bool have_same_ends(const path_t *one, const path_t *other)
{
    return one->name.source == other->name.source && one->name.destination == other->name.destination;
}

/* The path that it shared most with. Another LAN comes before a second sight of the same one, and a few
 * records that happen to be alike make no twin. */
static const path_t *twin_of(const path_t *path)
{
    const path_t *best = NULL;
    uint64_t best_score = 0;
    GHashTableIter others;
    void *key;
    void *value;
    for (g_hash_table_iter_init(&others, path->shared); g_hash_table_iter_next(&others, &key, &value);) {
        const path_t *other = key;
        uint64_t shared = ((const shared_t *)value)->delays.offered;
        uint64_t score = have_same_ends(path, other) ? shared : shared + UINT32_MAX;
        if (shared * 4 < MIN(path->records, other->records))
            continue;
        if (!best || score > best_score ||
            (score == best_score && strcmp(other->name.via, best->name.via) < 0)) {
            best = other;
            best_score = score;
        }
    }
    return best;
}

static path_figures_t figures_of(const paths_t *paths, const path_t *path, int64_t first_ns, int64_t last_ns)
{
    path_figures_t figures = {.name = path->name, .records = path->records};
    const path_t *twin = twin_of(path);
    if (!twin)
        return figures;
    const shared_t *shared = g_hash_table_lookup(path->shared, twin);
    const spread_t delay = spread_of(shared->delays.kept);
    figures.has_twin = true;
    figures.delay_ns = delay.p50;
    figures.missing = twin->records - shared->delays.offered;
    for (unsigned i = 0; i < paths->at_edges->len; i++) {
        const journey_t *journey = &g_array_index(paths->at_edges, journey_t, i);
        size_t place = place_in(journey, twin);
        if (place < journey->count && place_in(journey, path) == journey->count)
            figures.missing -= journey->times_ns[place] + delay.p5 < first_ns ||
                               journey->times_ns[place] + delay.p99 > last_ns;
    }
    uint64_t missing_between = shared->last - shared->first + 1 - shared->delays.offered;
    figures.missing_at_ends = figures.missing - MIN(missing_between, figures.missing);
    return figures;
}

static int by_name(const void *first, const void *second)
{
    const path_name_t *one = &((const path_figures_t *)first)->name;
    const path_name_t *other = &((const path_figures_t *)second)->name;
    int order = strcmp(one->source, other->source);
    order = order ? order : strcmp(one->destination, other->destination);
    return order ? order : strcmp(one->via, other->via);
}

GArray *paths_figures(const paths_t *paths, int64_t first_ns, int64_t last_ns)
{
    GArray *all = g_array_new(false, false, sizeof(path_figures_t));
    for (unsigned i = 0; i < paths->all->len; i++) {
        const path_t *path = paths->all->pdata[i];
        if (path->is_selected) {
            path_figures_t figures = figures_of(paths, path, first_ns, last_ns);
            g_array_append_val(all, figures);
        }
    }
    g_array_sort(all, by_name);
    return all;
}

text_t path_title(const GArray *all, const path_name_t *name)
{
    unsigned alike = 0;
    for (unsigned i = 0; i < all->len && alike < 2; i++) {
        const path_name_t *other = &g_array_index(all, path_figures_t, i).name;
        alike += other->source == name->source && other->destination == name->destination;
    }
    text_t text;
    text_start(&text);
    if (!name->source[0])
        text_add(&text, name->via);
    else if (alike < 2)
        text_add_formatted(&text, "%s -> %s", name->source, name->destination);
    else
        text_add_formatted(&text, "%s -> %s (%s)", name->source, name->destination, name->via);
    return text;
}
