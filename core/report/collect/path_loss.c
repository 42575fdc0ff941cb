/* Measures how many records each path and each LAN missed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/path_loss.h"

#include "core/report/collect/samples.h"
#include "core/wire/nanoseconds.h"

/* The list of records that some path missed keeps this many from the start of the capture, and as many from
 * the end. */
#define MOST_LISTED (1U << 17)

/* Counts the selected records of one path. `originals` counts those that this path delivered first. */
typedef struct {
    uint64_t records, originals;
    uint64_t missing_before;
    uint64_t replies_by_one_flow, replies_by_two_flows;
    int64_t first_ns;
    bool has_delivered, is_selected;
    sample_series_t delays;
    spread_t delay;
    path_stats_t *measured;
} path_counts_t;

/* Describes a record that not all paths delivered. It is kept to check later whether the capture explains the
 * missing copies. */
typedef struct {
    int64_t time_ns;
    uint16_t paths[MOST_ARRIVALS], count;
    bool is_near_start, is_near_end;
} partly_delivered_t;

struct path_losses {
    const paths_t *paths;
    GArray *counts; /* A path_counts_t for each path, indexed by the path's number. */
    GArray *partials;
    uint64_t partial_count;
};

path_losses_t *path_losses_new(const paths_t *paths)
{
    path_losses_t *losses = g_new(path_losses_t, 1);
    *losses = (path_losses_t){paths, g_array_new(false, true, sizeof(path_counts_t)),
                              g_array_new(false, false, sizeof(partly_delivered_t)), 0};
    return losses;
}

void path_losses_free(path_losses_t *losses)
{
    for (unsigned i = 0; i < losses->counts->len; i++)
        clear_samples(&g_array_index(losses->counts, path_counts_t, i).delays);
    g_array_unref(losses->counts);
    g_array_unref(losses->partials);
    g_free(losses);
}

static path_counts_t *counts_of(const path_losses_t *losses, const path_t *path)
{
    if (losses->counts->len < all_paths(losses->paths)->len)
        g_array_set_size(losses->counts, all_paths(losses->paths)->len);
    return &g_array_index(losses->counts, path_counts_t, path->number);
}

static const path_t *path_at(const path_losses_t *losses, unsigned number)
{
    return all_paths(losses->paths)->pdata[number];
}

void path_losses_note_selected(path_losses_t *losses, uint16_t flow)
{
    counts_of(losses, path_of_flow(losses->paths, flow))->is_selected = true;
}

static bool came_by(const partly_delivered_t *record, const path_t *path)
{
    for (size_t i = 0; i < record->count; i++) {
        if (record->paths[i] == path->number)
            return true;
    }
    return false;
}

static bool is_redundant(const path_t *path)
{
    uint64_t most = 0;
    for (unsigned i = 0; path->redundant && i < path->redundant->count; i++)
        most = path->redundant->paths[i] == path ? most : MAX(most, path->redundant->paths[i]->records);
    return path->redundant && shares_enough(path, most);
}

static uint64_t records_of_redundant_paths(const path_losses_t *losses, const redundant_paths_t *redundant)
{
    uint64_t count = 0;
    for (unsigned i = 0; redundant && i < redundant->count; i++)
        count += is_redundant(redundant->paths[i]) ? counts_of(losses, redundant->paths[i])->originals : 0;
    return count;
}

static void list_partial(path_losses_t *losses, const partly_delivered_t *record)
{
    uint64_t index = losses->partial_count++;
    if (index < UINT64_C(2) * MOST_LISTED)
        g_array_append_vals(losses->partials, record, 1);
    else
        g_array_index(losses->partials, partly_delivered_t, MOST_LISTED + index % MOST_LISTED) = *record;
}

void path_losses_count_record(path_losses_t *losses, const original_t *original, bool is_near_start,
                              bool is_near_end)
{
    partly_delivered_t record = {
        .time_ns = original->time_ns, .is_near_start = is_near_start, .is_near_end = is_near_end};
    int64_t after_ns[MOST_ARRIVALS] = {0};
    for (size_t i = 0; i < original->arrival_count; i++) {
        const path_t *path = path_of_flow(losses->paths, original->flows[i]);
        path_counts_t *counts = counts_of(losses, path);
        if (!counts->has_delivered) {
            counts->missing_before = records_of_redundant_paths(losses, path->redundant);
            counts->first_ns = original->time_ns;
        }
        counts->has_delivered = true;
        if (came_by(&record, path))
            continue;
        after_ns[record.count] = original->after_us[i] * NS_PER_US;
        record.paths[record.count++] = (uint16_t)path->number;
    }
    if (!original->is_counted)
        return;
    for (size_t i = 0; i < record.count; i++) {
        path_counts_t *counts = counts_of(losses, path_at(losses, record.paths[i]));
        int64_t delay_ns = i ? after_ns[i] : -after_ns[1];
        counts->records++;
        counts->originals += !i;
        if (record.count > 1)
            offer_sample(&counts->delays, &delay_ns, sizeof delay_ns);
    }
    const redundant_paths_t *redundant = path_at(losses, record.paths[0])->redundant;
    for (unsigned i = 0; redundant && record.count < redundant->count && i < redundant->count; i++) {
        path_counts_t *counts = counts_of(losses, redundant->paths[i]);
        counts->missing_before += counts->has_delivered && original->time_ns < counts->first_ns &&
                                  !came_by(&record, redundant->paths[i]);
    }
    if (redundant ? record.count < redundant->count : is_near_start)
        list_partial(losses, &record);
}

void path_losses_count_reply(path_losses_t *losses, const original_t *reply)
{
    const path_t *path = path_of_flow(losses->paths, reply->flows[0]);
    if (reply->arrival_count == 1)
        counts_of(losses, path)->replies_by_one_flow++;
    else if (reply->flows[1] != reply->flows[0] && path_of_flow(losses->paths, reply->flows[1]) == path)
        counts_of(losses, path)->replies_by_two_flows++;
}

/* A display filter that picks one LAN's packets does not show what the other LANs brought in their place. */
static bool can_be_measured(const path_losses_t *losses, const path_t *path)
{
    bool has_other_path = false;
    for (unsigned i = 0; is_redundant(path) && i < path->redundant->count; i++) {
        const path_t *other_path = path->redundant->paths[i];
        if (other_path != path && counts_of(losses, other_path)->records &&
            !counts_of(losses, other_path)->is_selected)
            return false;
        has_other_path |= other_path != path && is_redundant(other_path);
    }
    return has_other_path;
}

/* dumpcap opens its interfaces one after the other, and loses each one's last moment when it stops. */
#define INTERFACE_SKEW_NS (2 * NS_PER_S)

static const period_t *time_of_interface(const capture_span_t *span, const path_t *path)
{
    return &span->interfaces[MIN(path->name.interface, MOST_INTERFACES - 1)];
}

/* Returns whether the record was due at a time when the path's interface may not have been capturing. If so,
 * the record no longer counts as missing. */
static bool explain_by_interface(loss_stats_t *loss, const capture_span_t *span, const period_t *interface,
                                 int64_t due_ns)
{
    bool is_before = due_ns < interface->start_ns;
    bool is_at_edge = (is_before ? due_ns - span->first_ns : span->last_ns - due_ns) <= INTERFACE_SKEW_NS;
    if ((!is_before && due_ns <= interface->end_ns) || (!is_at_edge && !span->has_parallel_files) ||
        loss->missing == loss->maybe_lost_by_capture)
        return false;
    loss->missing--;
    loss->unseen += !is_at_edge;
    return true;
}

/* A single copy can be much earlier or later than usual, and so lie beyond an end of the capture. */
static bool may_precede_capture(const capture_span_t *span, int64_t due_ns)
{
    return due_ns - REORDERING_NS < span->first_ns;
}

/* Checks whether the ends of the capture, or capture loss, explain one missing record, and corrects the
 * counts if so. The path would have delivered the record between `from_ns` and `to_ns`. */
static void explain_missing(loss_stats_t *loss, const capture_losses_t *capture_losses,
                            const capture_span_t *span, const partly_delivered_t *record, int64_t from_ns,
                            int64_t to_ns)
{
    unsigned loss_kinds = loss_kinds_in(capture_losses, from_ns - NS_PER_US, to_ns + NS_PER_US);
    if (loss->missing == loss->maybe_lost_by_capture)
        return;
    if ((record->is_near_start && may_precede_capture(span, from_ns)) ||
        (record->is_near_end && to_ns + REORDERING_NS > span->last_ns) || loss_kinds & LOSS_BIT(FILE_GAP)) {
        loss->missing--;
    } else if (loss_kinds & (LOSS_BIT(PARALLEL_FILE) | LOSS_BIT(DAMAGE))) {
        loss->missing--;
        loss->unseen++;
    } else if (loss_kinds) {
        loss->maybe_lost_by_capture++;
    }
}

static void explain_partial(const path_losses_t *losses, const partly_delivered_t *record,
                            const capture_losses_t *capture_losses, const capture_span_t *span)
{
    const path_t *first = path_at(losses, record->paths[0]);
    int64_t sent_ns = record->time_ns - MAX(counts_of(losses, first)->delay.p50, 0);
    for (unsigned i = 0; is_redundant(first) && i < first->redundant->count; i++) {
        const path_counts_t *counts = counts_of(losses, first->redundant->paths[i]);
        if (came_by(record, first->redundant->paths[i]) || !counts->measured)
            continue;
        loss_stats_t *loss = &counts->measured->loss;
        int64_t base_ns = sent_ns - MIN(counts->delay.p50, 0);
        bool is_before = record->time_ns < counts->first_ns && loss->missing_before;
        const period_t *interface = time_of_interface(span, first->redundant->paths[i]);
        if (interface != time_of_interface(span, first) &&
            explain_by_interface(loss, span, interface, base_ns + counts->delay.p50)) {
            loss->missing_before -= is_before;
            continue;
        }
        /* explain_unlisted() handles these records together. */
        if (is_before && !may_precede_capture(span, base_ns + counts->delay.p5))
            continue;
        loss->missing_before -= is_before;
        explain_missing(loss, capture_losses, span, record, base_ns + counts->delay.p5,
                        base_ns + counts->delay.p99);
    }
}

/* Checks whether capture loss explains the missing records that were not checked one by one. All that is
 * known of them is whether they were sent before the path's first record. */
static void explain_unlisted(const path_losses_t *losses, path_stats_t *path,
                             const capture_losses_t *capture_losses, const capture_span_t *span)
{
    loss_stats_t *loss = &path->loss;
    unsigned before =
        loss_kinds_in(capture_losses, span->first_ns, counts_of(losses, path->path)->first_ns - 1);
    uint64_t missing = loss->missing;
    bool began_late = span->has_parallel_files && time_of_interface(span, path->path)->start_ns >
                                                      path->before_first.start_ns + INTERFACE_SKEW_NS;
    if (before & LOSS_BIT(PARALLEL_FILE) || began_late) {
        loss->unseen += MIN(loss->missing_before, missing - loss->maybe_lost_by_capture);
        loss->missing -= MIN(loss->missing_before, missing - loss->maybe_lost_by_capture);
        loss->missing_before = 0;
    } else if (before) {
        loss->maybe_lost_by_capture = MIN(loss->maybe_lost_by_capture + loss->missing_before, missing);
    }
    if (losses->partial_count > losses->partials->len &&
        loss_kinds_in(capture_losses, span->first_ns, span->last_ns))
        loss->maybe_lost_by_capture = loss->missing;
}

/* A few dropped packets explain a few missing records, and no more. */
static void limit_explanations(GArray *paths, const capture_losses_t *capture_losses)
{
    double hidden = hidden_records(capture_losses, ~LOSS_BIT(CLOCK_SET_BACK));
    double maybe_lost_by_capture = 0;
    for (unsigned i = 0; i < paths->len; i++)
        maybe_lost_by_capture += (double)g_array_index(paths, path_stats_t, i).loss.maybe_lost_by_capture;
    for (unsigned i = 0; i < paths->len; i++) {
        loss_stats_t *loss = &g_array_index(paths, path_stats_t, i).loss;
        uint64_t lost_by_capture = maybe_lost_by_capture <= hidden ? loss->maybe_lost_by_capture : 0;
        loss->missing -= lost_by_capture;
        loss->unseen += lost_by_capture;
        loss->maybe_lost_by_capture =
            (uint64_t)MIN((double)(loss->maybe_lost_by_capture - lost_by_capture), hidden);
    }
}

static int by_name(const void *first, const void *second)
{
    const flow_name_t *one = &((const path_stats_t *)first)->path->name;
    const flow_name_t *other = &((const path_stats_t *)second)->path->name;
    int order = strcmp(one->source, other->source);
    order = order ? order : strcmp(one->destination, other->destination);
    return order ? order : strcmp(one->via, other->via);
}

static period_t time_before_first(const path_losses_t *losses, const path_t *path)
{
    int64_t first_ns = counts_of(losses, path)->first_ns;
    period_t time = {first_ns, first_ns};
    for (unsigned i = 0; path->redundant && i < path->redundant->count; i++)
        time.start_ns = MIN(time.start_ns, counts_of(losses, path->redundant->paths[i])->first_ns);
    return time;
}

static GArray *measure_paths(const path_losses_t *losses, const capture_losses_t *capture_losses,
                             const capture_span_t *span)
{
    GArray *all = g_array_new(false, false, sizeof(path_stats_t));
    for (unsigned number = 0; number < all_paths(losses->paths)->len; number++) {
        const path_t *path = path_at(losses, number);
        path_counts_t *counts = counts_of(losses, path);
        counts->delay = spread_of(counts->delays.kept);
        counts->measured = NULL;
        uint64_t due =
            can_be_measured(losses, path) ? records_of_redundant_paths(losses, path->redundant) : 0;
        path_stats_t measured = {path,
                                 due,
                                 {counts->records, due - MIN(counts->records, due), counts->missing_before,
                                  .delay_ns = counts->delay.p50},
                                 .before_first = time_before_first(losses, path)};
        if (!path->redundant && counts->replies_by_two_flows >= FEWEST_PASSED_ON)
            measured.replies_at_one_point = counts->replies_by_one_flow;
        if (due || counts->records)
            g_array_append_val(all, measured);
    }
    g_array_sort(all, by_name);
    for (unsigned i = 0; i < all->len; i++)
        counts_of(losses, g_array_index(all, path_stats_t, i).path)->measured =
            &g_array_index(all, path_stats_t, i);
    for (unsigned i = 0; i < losses->partials->len; i++)
        explain_partial(losses, &g_array_index(losses->partials, partly_delivered_t, i), capture_losses,
                        span);
    for (unsigned i = 0; i < all->len; i++)
        explain_unlisted(losses, &g_array_index(all, path_stats_t, i), capture_losses, span);
    limit_explanations(all, capture_losses);
    return all;
}

static void sum_up(const path_losses_t *losses, lan_stats_t *lan)
{
    GArray *delays = new_values();
    for (unsigned i = 0; i < lan->paths->len; i++) {
        path_stats_t *path = lan->paths->pdata[i];
        const GArray *kept = counts_of(losses, path->path)->delays.kept;
        path->loss.missing_before = MIN(path->loss.missing_before, path->loss.missing);
        lan->loss.records += path->loss.records;
        lan->loss.missing += path->loss.missing;
        lan->loss.missing_before += path->loss.missing_before;
        if (kept)
            g_array_append_vals(delays, kept->data, kept->len);
    }
    lan->loss.delay_ns = take_spread(delays).p50;
}

static unsigned lans_of(const path_stats_t *path)
{
    return path->is_measured ? path->path->redundant->count : 1;
}

static void find_lacking_lans(GArray *paths)
{
    path_stats_t *all = (path_stats_t *)paths->data;
    GHashTable *whole_senders = g_hash_table_new(g_str_hash, g_str_equal);
    unsigned most = 0;
    for (unsigned i = 0; i < paths->len; i++)
        most = MAX(most, lans_of(&all[i]));
    for (unsigned i = 0; i < paths->len; i++) {
        if (lans_of(&all[i]) == most && all[i].path->name.source[0])
            g_hash_table_add(whole_senders, (void *)all[i].path->name.source);
    }
    for (unsigned i = 0; i < paths->len; i++)
        all[i].lacks_lan =
            lans_of(&all[i]) < most && !g_hash_table_contains(whole_senders, all[i].path->name.source);
    g_hash_table_unref(whole_senders);
}

network_t measure_network(path_losses_t *losses, const capture_losses_t *capture_losses,
                          const capture_span_t *span)
{
    network_t network = {measure_paths(losses, capture_losses, span),
                         g_array_new(false, false, sizeof(lan_stats_t))};
    /* For each LAN's number, this has the LAN's index in `network.lans` plus 1, or 0. */
    unsigned *indexes = g_new0(unsigned, lan_count(losses->paths) + 1);
    for (unsigned i = 0; i < network.paths->len; i++) {
        path_stats_t *path = &g_array_index(network.paths, path_stats_t, i);
        if (!path->is_measured)
            continue;
        unsigned *index = &indexes[path->path->lan->number];
        if (!*index)
            *index = g_array_append_vals(
                         network.lans, &(lan_stats_t){.lan = path->path->lan, .paths = g_ptr_array_new()}, 1)
                         ->len;
        g_ptr_array_add(g_array_index(network.lans, lan_stats_t, *index - 1).paths, path);
    }
    g_free(indexes);
    find_lacking_lans(network.paths);
    for (unsigned i = 0; i < network.lans->len; i++)
        sum_up(losses, &g_array_index(network.lans, lan_stats_t, i));
    return network;
}

bool *counted_lans(const path_losses_t *losses)
{
    bool *is_counted = g_new0(bool, lan_count(losses->paths) + 1);
    for (unsigned number = 0; number < all_paths(losses->paths)->len; number++) {
        const path_t *path = path_at(losses, number);
        for (unsigned i = 0;
             path->redundant && counts_of(losses, path)->records && i < path->redundant->count; i++) {
            is_counted[path->redundant->paths[i]->lan->number] = true;
            if (path->redundant->paths[i]->sender_cable)
                is_counted[path->redundant->paths[i]->sender_cable->number] = true;
        }
    }
    return is_counted;
}

void clear_network(network_t *network)
{
    for (unsigned i = 0; i < network->lans->len; i++)
        g_ptr_array_unref(g_array_index(network->lans, lan_stats_t, i).paths);
    g_array_unref(network->lans);
    g_array_unref(network->paths);
}
