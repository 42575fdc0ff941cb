/* Finds the capture loss that the input files themselves show. Most files do not say when capturing began or
 * ended. Such a file is taken to cover a margin beyond both ends, of a little more than its longest pause.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/coverage.h"

/* With fewer packets than this, a file's longest pause says little about the link. */
#define FEWEST_PACKETS 50
#define SHORTEST_MARGIN_NS (100 * NS_PER_MS)

typedef enum {
    EDGE_START,
    EDGE_MIDDLE,
    EDGE_END,
} edge_kind_t;

typedef struct {
    int64_t time_ns;
    edge_kind_t kind;
    const file_facts_t *file;
} edge_t;

static int by_time(const void *first, const void *second)
{
    const edge_t *one = first;
    const edge_t *other = second;
    return one->time_ns != other->time_ns ? (one->time_ns > other->time_ns) - (one->time_ns < other->time_ns)
                                          : (int)one->kind - (int)other->kind;
}

/* Returns the median pause between consecutive files, or 0 if there are too few. Where each file holds only a
 * dialogue or two, the link's pauses lie between the files. `files` must be in the order of time. */
static int64_t usual_pause_between(const GArray *files)
{
    GArray *pauses = new_values();
    const file_facts_t *before = NULL;
    for (unsigned i = 0; i < files->len; i++) {
        const file_facts_t *file = &g_array_index(files, file_facts_t, i);
        if (before && file->packets)
            add_value_to(pauses, file->first_ns - before->last_ns);
        before = file->packets ? file : before;
    }
    const spread_t spread = take_spread(pauses);
    return spread.count >= 3 ? spread.p50 : 0;
}

static int64_t start_of_file(const file_facts_t *file)
{
    return file->stated_start_ns ? file->stated_start_ns : file->first_ns;
}

static int64_t end_of_file(const file_facts_t *file)
{
    return file->stated_end_ns ? file->stated_end_ns : file->last_ns;
}

/* Returns the start, the middle and the end of each file, as edge_t in the order of time. A start or end that
 * the file states gets no margin. */
static GArray *edges_of(const GArray *files, bool with_margins)
{
    GArray *edges = g_array_new(false, false, sizeof(edge_t));
    int64_t longest_ns = usual_pause_between(files);
    for (unsigned i = 0; i < files->len; i++)
        longest_ns = MAX(longest_ns, g_array_index(files, file_facts_t, i).longest_gap_ns);
    for (unsigned i = 0; i < files->len; i++) {
        const file_facts_t *file = &g_array_index(files, file_facts_t, i);
        int64_t pause_ns =
            MIN(file->packets < FEWEST_PACKETS ? longest_ns : file->longest_gap_ns, NS_PER_DAY);
        int64_t margin_ns = with_margins ? MAX(pause_ns + pause_ns / 2, SHORTEST_MARGIN_NS) : 0;
        const edge_t three[] = {
            {start_of_file(file) - (file->stated_start_ns ? 0 : margin_ns), EDGE_START, file},
            {file->first_ns + (file->last_ns - file->first_ns) / 2, EDGE_MIDDLE, file},
            {end_of_file(file) + (file->ending == ENDING_WHOLE && !file->stated_end_ns ? margin_ns : 0),
             EDGE_END, file}};
        g_array_append_vals(edges, three, file->packets ? G_N_ELEMENTS(three) : 0);
    }
    g_array_sort(edges, by_time);
    return edges;
}

/* Returns how many files were recorded side by side. The files of a ring may overlap a little, but not as far
 * as their middles. */
static int count_parallel_files(const GArray *files)
{
    GArray *edges = edges_of(files, false);
    int open = 0;
    int parallel = 1;
    for (unsigned i = 0; i < edges->len; i++) {
        const edge_t *edge = &g_array_index(edges, edge_t, i);
        open += (edge->kind == EDGE_START) - (edge->kind == EDGE_END);
        parallel = edge->kind == EDGE_MIDDLE && edge->file->last_ns - edge->file->first_ns > NS_PER_S
                       ? MAX(parallel, open)
                       : parallel;
    }
    g_array_unref(edges);
    return parallel;
}

/* Adds a period that files do not cover. Files that were recorded side by side never end at the same moment,
 * so a short period hides no request. A period longer than an antenna turn is taken to hide up to twice as
 * many requests as the link's average rate gives. */
static void add_uncovered_time(collector_t *collector, loss_kind_t kind, capture_loss_t loss)
{
    double share = (double)(loss.end_ns - loss.start_ns) /
                   (double)MAX(collector->whole.last_ns - collector->whole.first_ns, 1);
    if (kind == LOSS_PARALLEL_FILE && loss.end_ns - loss.start_ns > LONGEST_TURN_NS)
        loss.requests = 1 + 2 * share * request_count(collector_state(collector));
    add_capture_loss(&collector->capture_losses, kind, loss);
}

/* Adds capture loss for each period that fewer than `needed` files cover. */
static void find_uncovered_times(collector_t *collector, const GArray *edges, loss_kind_t kind, int needed)
{
    const extent_t *whole = &collector->whole;
    capture_loss_t loss = {
        .start_ns = whole->first_ns, .count = 1, .records = kind == LOSS_PARALLEL_FILE ? ANY_NUMBER : 0};
    int64_t uncovered_since_ns = whole->first_ns;
    int64_t latest_ns = INT64_MIN; /* The latest end of the files that have ended. */
    int open = 0;
    for (unsigned i = 0; i < edges->len; i++) {
        const edge_t *edge = &g_array_index(edges, edge_t, i);
        if (edge->kind == EDGE_END) {
            latest_ns = MAX(latest_ns, end_of_file(edge->file));
            if (open-- == needed) {
                uncovered_since_ns = edge->time_ns;
                loss.start_ns = kind == LOSS_FILE_GAP ? latest_ns : end_of_file(edge->file);
                loss.file = edge->file->name;
            }
        } else if (edge->kind == EDGE_START && ++open == needed && edge->time_ns > uncovered_since_ns) {
            loss.end_ns = start_of_file(edge->file);
            loss.file = loss.file ? loss.file : edge->file->name;
            add_uncovered_time(collector, kind, loss);
        }
    }
    loss.end_ns = whole->last_ns;
    if (kind == LOSS_PARALLEL_FILE && uncovered_since_ns < whole->last_ns)
        add_uncovered_time(collector, kind, loss);
}

void collector_note_loss(collector_t *collector, const file_loss_t *lost)
{
    bool is_damage = lost->kind == FILE_DAMAGED;
    /* Damage counts like a gap between files, which hides no request, except in the one packet in which the
     * damage begins. */
    uint64_t count = is_damage ? 1 : lost->packets;
    double records = (double)count * MAX(collector->most_pieces, 1);
    capture_loss_t loss = {lost->to_ns ? lost->from_ns : collector->whole.first_ns,
                           lost->to_ns ? lost->to_ns : collector->whole.last_ns, count,
                           is_damage ? ANY_NUMBER : records, .requests = records};
    add_capture_loss(&collector->capture_losses, is_damage ? LOSS_DAMAGE : LOSS_DROPS, loss);
}

/* The capture may have begun before its first packet, and gone on after its last. That time counts only as
 * far as all the files that were recorded side by side cover it. */
static void extend_to_stated_times(collector_t *collector, const GArray *files, int parallel)
{
    GArray *edges = edges_of(files, false);
    period_t covered = {INT64_MAX, 0};
    int open = 0;
    for (unsigned i = 0; i < edges->len; i++) {
        const edge_t *edge = &g_array_index(edges, edge_t, i);
        if (edge->kind == EDGE_START && ++open == parallel)
            covered.start_ns = MIN(covered.start_ns, edge->time_ns);
        if (edge->kind == EDGE_END && open-- == parallel)
            covered.end_ns = edge->time_ns;
    }
    g_array_unref(edges);
    collector_began_at(collector, covered.start_ns);
    if (covered.end_ns > collector->whole.last_ns)
        collector_wait_until(collector, covered.end_ns);
}

void collector_note_files(collector_t *collector, const GArray *files)
{
    if (!collector->whole.packets)
        return;
    for (unsigned i = 0; i < files->len; i++) {
        const file_facts_t *file = &g_array_index(files, file_facts_t, i);
        const GArray *losses = file->losses;
        if (file->is_capture && !file->packets && !file->is_placed)
            collector->has_unplaced_file = true;
        for (unsigned k = 0; losses && k < losses->len; k++)
            collector_note_loss(collector, &g_array_index(losses, file_loss_t, k));
    }
    GArray *edges = edges_of(files, true);
    int parallel = count_parallel_files(files);
    collector->span.has_parallel_files = parallel > 1;
    extend_to_stated_times(collector, files, parallel);
    find_uncovered_times(collector, edges, LOSS_FILE_GAP, 1);
    if (parallel > 1)
        find_uncovered_times(collector, edges, LOSS_PARALLEL_FILE, parallel);
    g_array_unref(edges);
}
