/* Turns the statistics into tables of text cells.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/write/tables.h"

#include "core/format/finding_words.h"
#include "core/format/format.h"
#include "core/format/outcome_words.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"

static void add_cells(table_t *table, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_ptr_array_add(table->cells, g_strdup(cells[i]));
}

#define CELLS(table, ...) \
    add_cells(table, (const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__})))

static table_t new_table(const char *title, const char *alignment)
{
    return (table_t){title, alignment, g_ptr_array_new_with_free_func(g_free)};
}

static text_t share(uint64_t part, uint64_t whole)
{
    text_t text = fixed(100.0 * (double)part / (double)whole, 1);
    text_add(&text, "%");
    return text;
}

table_t checks_table(const verdict_t *verdict)
{
    table_t table = new_table("Limits", "lll");
    CELLS(&table, "Result", "Limit", "Measured");
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        const check_t *check = &verdict->checks[id];
        if (check->result == RESULT_NO_LIMITS)
            continue;
        text_t limit;
        text_start(&limit);
        text_add_formatted(&limit, "--%s ", known_limits[id].option);
        text_add_decimal(&limit, check->limit, 9);
        CELLS(&table, result_word(check->result), limit.chars, check->explanation);
    }
    return table;
}

/* The fourth column is there only for a sensor that had retries. */
static void add_outcome(table_t *table, const char *outcome, const char *count, const char *distinct,
                        const char *percent, const char *reason)
{
    CELLS(table, outcome, count, percent);
    if (column_count(table) > 4)
        CELLS(table, distinct);
    CELLS(table, reason);
}

table_t outcomes_table(const sensor_stats_t *sensor)
{
    table_t table = new_table("Outcomes", sensor->retries ? "lrrrl" : "lrrl");
    uint32_t decided = sensor->all.requests - sensor->outcomes[OUTCOME_PENDING];
    uint32_t completed = sensor->outcomes[OUTCOME_COMPLETED];
    add_outcome(&table, "Outcome", "Requests", "Without retries", "Share", "Reason");
    if (completed)
        add_outcome(&table, outcome_names[OUTCOME_COMPLETED], grouped(completed).chars,
                    grouped(sensor->served).chars, share(completed, decided).chars, "");
    for (unsigned i = 0; i < sensor->reasons->len; i++) {
        const reason_t *reason = &g_array_index(sensor->reasons, reason_t, i);
        add_outcome(&table, outcome_names[reason->outcome], grouped(reason->count).chars,
                    grouped(reason->distinct).chars, share(reason->count, decided).chars, reason->words);
    }
    if (sensor->outcomes[OUTCOME_PENDING] > sensor->unseen)
        add_outcome(&table, outcome_names[OUTCOME_PENDING],
                    grouped(sensor->outcomes[OUTCOME_PENDING] - sensor->unseen).chars, "", "",
                    "still open at the end of the capture");
    if (sensor->unseen)
        add_outcome(&table, outcome_names[OUTCOME_PENDING], grouped(sensor->unseen).chars, "", "",
                    "capture loss hides the outcome");
    return table;
}

static void add_times(table_t *table, const char *step, const char *type, const spread_t *times)
{
    if (times->count)
        CELLS(table, step, type, grouped(times->count).chars, fixed_seconds(times->p50, 3).chars,
              fixed_seconds(times->p95, 3).chars, fixed_seconds(times->p99, 3).chars,
              fixed_seconds(times->max, 3).chars);
}

table_t times_table(const sensor_stats_t *sensor)
{
    table_t table = new_table("Response times", "llrrrrr");
    CELLS(&table, "Seconds to", "Type", "Count", "p50", "p95", "p99", "max");
    add_times(&table, "Acknowledge", "all", &sensor->all.ack);
    for (unsigned type = 0; type < REQUEST_TYPES; type++)
        add_times(&table, "", message_name(TYPE_REQUEST_A + type), &sensor->by_type[type].ack);
    add_times(&table, "Completed", "all", &sensor->all.completed);
    for (unsigned type = 0; type < REQUEST_TYPES; type++)
        add_times(&table, "", message_name(TYPE_REQUEST_A + type), &sensor->by_type[type].completed);
    return table;
}

static void add_fact(table_t *table, const char *name, char *words)
{
    CELLS(table, name);
    g_ptr_array_add(table->cells, words);
}

#define FACT(name, ...) add_fact(&table, name, g_strdup_printf(__VA_ARGS__))

table_t facts_table(const link_stats_t *stats, const sensor_stats_t *sensor)
{
    const clock_stats_t *clock = &sensor->clock;
    const sensor_pauses_t *pauses = sensor->pauses;
    table_t table = new_table("Other figures", "ll");
    CELLS(&table, "", "");
    FACT("Target reports", "%s", grouped(sensor->counts->messages[TYPE_REPORT]).chars);
    if (pauses)
        FACT("Longest pause", "%s s, in the time from %s to %s",
             fixed_seconds(length_of_period(pauses->longest), 1).chars,
             moment(stats->collector, pauses->covered.start_ns).chars,
             moment(stats->collector, pauses->covered.end_ns).chars);
    for (unsigned i = 0; sensor->clients->len > 1 && i < sensor->clients->len; i++) {
        const client_stats_t *client = &g_array_index(sensor->clients, client_stats_t, i);
        FACT(i ? "" : "Clients", "%s: %s of %s failed (%s)", station_name(client->station).chars,
             grouped(client->failed).chars, grouped(client->decided).chars,
             share(client->failed, client->decided).chars);
    }
    if (sensor->without_target)
        FACT("Completed without a detection", "%s", grouped(sensor->without_target).chars);
    if (sensor->registers_asked)
        FACT("Registers delivered", "%s of %s (%s)", grouped(sensor->registers_delivered).chars,
             grouped(sensor->registers_asked).chars,
             share(sensor->registers_delivered, sensor->registers_asked).chars);
    if (clock->has_offset)
        FACT("Clock offset", "%s s against the capture's clock%s", fixed_seconds(clock->offset_ns, 3).chars,
             clock->is_from_reports ? ", from the Target Reports with the least age" : "");
    else if (stats->collector->has_station_times)
        FACT("Times", "taken from I007/140, so response times include the difference between the client's "
                      "and the sensor's clock");
    if (clock->has_drift)
        FACT("Clock drift", "%s ppm", fixed(clock->drift * 1e6, 0).chars);
    if (clock->report_age.count)
        FACT("Age of reports", "p50 %s s, p95 %s s", fixed_seconds(clock->report_age.p50, 3).chars,
             fixed_seconds(clock->report_age.p95, 3).chars);
    return table;
}

static void add_loss(table_t *table, const char *indent, const char *name, const loss_stats_t *loss)
{
    g_ptr_array_add(table->cells, g_strconcat(indent, name, NULL));
    CELLS(table, grouped(loss->records).chars, grouped(loss->missing).chars,
          share(loss->missing, MAX(loss->records + loss->missing, 1)).chars,
          loss->delay_ns > 0 ? duration(loss->delay_ns).chars : "");
}

table_t network_table(const link_stats_t *stats)
{
    table_t table = new_table("LANs of a redundant network, and their paths", "lrrrr");
    CELLS(&table, "LAN or path", "Records", "Missing", "Loss", "Late by");
    for (unsigned i = 0; i < stats->network.lans->len; i++) {
        const lan_stats_t *lan = lan_stats(stats, i);
        add_loss(&table, "", lan->lan->name, &lan->loss);
        for (unsigned k = 0; !lan->lan->is_one_path && k < lan->paths->len; k++) {
            const path_stats_t *path = lan->paths->pdata[k];
            add_loss(&table, "  ", path_title(path->path).chars, &path->loss);
        }
    }
    return table;
}

table_t settings_table(const link_stats_t *stats)
{
    table_t table = new_table("Settings that are not the default", "l");
    CELLS(&table, "");
    for (unsigned i = 0; i < stats->collector->settings->len; i++)
        CELLS(&table, stats->collector->settings->pdata[i]);
    return table;
}

table_t malformed_table(const link_stats_t *stats)
{
    table_t table = new_table("Malformed records", "lrrl");
    CELLS(&table, "Sender", "Records", "First frame", "Kind");
    for (unsigned i = 0; i < stats->malformed->len; i++) {
        const malformed_t *entry = stats->malformed->pdata[i];
        CELLS(&table, entry->sender, grouped(entry->count).chars, fixed(entry->first_frame, 0).chars,
              fault_names[entry->kind].summary);
    }
    return table;
}

text_t describe_judged(const link_stats_t *stats)
{
    text_t text = grouped(stats->tries.decided);
    text_add(&text, by_count(stats->tries.decided, " request", " requests"));
    if (stats->pending > stats->unseen)
        text_add_formatted(&text, "; %s more still open at the end of the capture",
                           grouped(stats->pending - stats->unseen).chars);
    if (stats->unseen)
        text_add_formatted(&text, "; %s more not judged because of capture loss",
                           grouped(stats->unseen).chars);
    return text;
}

char *describe_extent(const link_stats_t *stats)
{
    const collector_t *collector = stats->collector;
    if (!collector->selected.packets)
        return g_strdup(collector->whole.packets ? "No packet is selected." : "No packets.");
    text_t start = iso_time(collector->selected.first_ns);
    return g_strdup_printf("%s record%s and %s request%s in %s, from %.10s %.8s UTC.",
                           grouped(collector->records).chars, by_count(collector->records, "", "s"),
                           grouped(stats->requests).chars, by_count(stats->requests, "", "s"),
                           duration(collector->selected.last_ns - collector->selected.first_ns).chars,
                           start.chars, start.chars + strlen("2026-01-01T"));
}
