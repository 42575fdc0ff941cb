/* Writes the report and the events as JSON.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/write/json.h"

#include "core/format/finding_words.h"
#include "core/format/format.h"
#include "core/format/outcome_words.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"
#include "core/watch/event_text.h"

typedef struct {
    GString *out;
    int depth;
    bool is_one_line;
} writer_t;

/* `key` is NULL within an array. */
static void begin_value(const writer_t *json, const char *key)
{
    GString *out = json->out;
    if (json->is_one_line)
        g_string_append(out, json->depth && out->str[out->len - 1] != '{' ? ", " : "");
    else if (json->depth)
        g_string_append_printf(out, "%s\n%*s", strchr("[{", out->str[out->len - 1]) ? "" : ",",
                               2 * json->depth, "");
    if (key) {
        append_json_string(out, key);
        g_string_append(out, ": ");
    }
}

static void enter(writer_t *json, const char *key, char bracket)
{
    begin_value(json, key);
    g_string_append_c(json->out, bracket);
    json->depth++;
}

static void leave(writer_t *json, char bracket)
{
    json->depth--;
    if (!json->is_one_line && !strchr("[{", json->out->str[json->out->len - 1]))
        g_string_append_printf(json->out, "\n%*s", 2 * json->depth, "");
    g_string_append_c(json->out, bracket);
}

static void put_literal(const writer_t *json, const char *key, const char *literal)
{
    begin_value(json, key);
    g_string_append(json->out, literal);
}

static void put_text(const writer_t *json, const char *key, const char *text)
{
    begin_value(json, key);
    append_json_string(json->out, text);
}

static void put_count(const writer_t *json, const char *key, uint64_t count)
{
    put_literal(json, key, fixed((double)count, 0).chars);
}

static void put_seconds(const writer_t *json, const char *key, int64_t ns)
{
    put_literal(json, key, fixed_seconds(ns, 6).chars);
}

static void put_spread(writer_t *json, const char *key, const spread_t *spread)
{
    if (!spread->count)
        return;
    enter(json, key, '{');
    put_count(json, "count", spread->count);
    put_seconds(json, "p50", spread->p50);
    put_seconds(json, "p95", spread->p95);
    put_seconds(json, "p99", spread->p99);
    put_seconds(json, "max", spread->max);
    leave(json, '}');
}

static void put_request_stats(writer_t *json, const request_stats_t *requests)
{
    put_count(json, "requests", requests->requests);
    put_count(json, "failed", requests->failed);
    put_spread(json, "ack_s", &requests->ack);
    put_spread(json, "completed_s", &requests->completed);
}

static void put_clock(writer_t *json, const clock_stats_t *clock)
{
    if (clock->is_stopped || clock->jumps)
        put_text(json, "clock_fault", clock->is_stopped ? "stopped" : "unsteady");
    if (clock->has_offset) {
        put_seconds(json, "clock_offset_s", clock->offset_ns);
        put_text(json, "clock_offset_from", clock->is_from_reports ? "reports" : "replies");
    }
    if (clock->has_drift)
        put_literal(json, "clock_drift_ppm", fixed(clock->drift * 1e6, 1).chars);
    put_spread(json, "report_age_s", &clock->report_age);
}

static void put_sensor(writer_t *json, const sensor_stats_t *sensor)
{
    enter(json, NULL, '{');
    put_text(json, "sensor", sensor->name);
    put_request_stats(json, &sensor->all);
    put_count(json, "pending", sensor->outcomes[OUTCOME_PENDING]);
    put_count(json, "unseen", sensor->unseen);
    put_count(json, "retries", sensor->retries);
    put_count(json, "unserved", sensor->unserved);
    put_count(json, "reports", sensor->counts->messages[TYPE_REPORT]);
    put_count(json, "no_target", sensor->without_target);
    put_count(json, "registers_requested", sensor->registers_asked);
    put_count(json, "registers_delivered", sensor->registers_delivered);
    if (sensor->pauses) {
        put_seconds(json, "longest_pause_s", length_of_period(sensor->pauses->longest));
        put_text(json, "covered_from", iso_time(sensor->pauses->covered.start_ns).chars);
        put_text(json, "covered_to", iso_time(sensor->pauses->covered.end_ns).chars);
    }
    put_clock(json, &sensor->clock);
    enter(json, "outcomes", '{');
    for (outcome_t outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (sensor->outcomes[outcome])
            put_count(json, outcome_names[outcome], sensor->outcomes[outcome]);
    }
    leave(json, '}');
    enter(json, "reasons", '{');
    for (unsigned i = 0; i < sensor->reasons->len; i++)
        put_count(json, g_array_index(sensor->reasons, reason_t, i).words,
                  g_array_index(sensor->reasons, reason_t, i).count);
    leave(json, '}');
    enter(json, "clients", '[');
    for (unsigned i = 0; i < sensor->clients->len; i++) {
        const client_stats_t *client = &g_array_index(sensor->clients, client_stats_t, i);
        enter(json, NULL, '{');
        put_text(json, "client", station_name(client->station).chars);
        put_count(json, "decided", client->decided);
        put_count(json, "failed", client->failed);
        leave(json, '}');
    }
    leave(json, ']');
    enter(json, "types", '{');
    for (unsigned type = 0; type < REQUEST_TYPES; type++) {
        if (!sensor->by_type[type].requests)
            continue;
        enter(json, message_name(TYPE_REQUEST_A + type), '{');
        put_request_stats(json, &sensor->by_type[type]);
        leave(json, '}');
    }
    leave(json, '}');
    leave(json, '}');
}

static void put_incident(writer_t *json, const incident_t *incident)
{
    enter(json, NULL, '{');
    put_text(json, "kind", incident_names[incident->kind]);
    put_text(json, "start", iso_time(incident->start_ns).chars);
    put_text(json, "end", iso_time(incident->end_ns).chars);
    if (incident->kind != INCIDENT_CAPTURE_LOSS)
        put_text(json, incident->lan ? "lan" : "sensor", incident_party(incident).chars);
    put_text(json, "text", incident->text);
    put_count(json, "requests", incident->requests);
    put_text(json, "filter", incident->filter);
    put_text(json, "evidence_filter", incident->evidence_filter);
    leave(json, '}');
}

static void put_loss(writer_t *json, const loss_stats_t *loss, bool is_measured)
{
    put_count(json, "records", loss->records);
    if (is_measured) {
        put_count(json, "missing", loss->missing);
        put_seconds(json, "delay_s", loss->delay_ns);
    }
}

static void put_path(writer_t *json, const path_stats_t *measured)
{
    const path_t *path = measured->path;
    enter(json, NULL, '{');
    if (path->name.source[0]) {
        put_text(json, "source", path->name.source);
        put_text(json, "destination", path->name.destination);
    }
    put_text(json, "via", path->name.via);
    if (measured->is_measured && !path->lan->is_one_path)
        put_text(json, "lan", path->lan->name);
    put_loss(json, &measured->loss, measured->is_measured);
    leave(json, '}');
}

static void put_network(writer_t *json, const link_stats_t *stats)
{
    enter(json, "lans", '[');
    for (unsigned i = 0; i < stats->network.lans->len; i++) {
        const lan_stats_t *lan = lan_stats(stats, i);
        if (lan->lan->is_one_path)
            continue;
        enter(json, NULL, '{');
        put_text(json, "name", lan->lan->name);
        put_loss(json, &lan->loss, true);
        leave(json, '}');
    }
    leave(json, ']');
    enter(json, "paths", '[');
    for (unsigned i = 0; i < stats->network.paths->len; i++)
        put_path(json, path_stats(stats, i));
    leave(json, ']');
}

static void put_verdict(writer_t *json, const link_stats_t *stats, const verdict_t *verdict)
{
    if (result_word(verdict->result))
        put_text(json, "result", result_word(verdict->result));
    if (stats->collector->is_interim)
        put_literal(json, "interim", "true");
    enter(json, "limits", '[');
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        const check_t *check = &verdict->checks[id];
        if (check->result == RESULT_NO_LIMITS)
            continue;
        enter(json, NULL, '{');
        put_text(json, "option", known_limits[id].option);
        put_literal(json, "limit", fixed(check->limit, 6).chars);
        put_text(json, "result", result_word(check->result));
        put_text(json, "measured", check->explanation);
        leave(json, '}');
    }
    leave(json, ']');
    enter(json, "problems", '[');
    for (unsigned i = 0; i < stats->incidents->len; i++)
        put_text(json, NULL, incident_at(stats, i)->text);
    for (unsigned i = 0; i < verdict->problems->len; i++)
        put_text(json, NULL, verdict->problems->pdata[i]);
    leave(json, ']');
}

static void put_settings(writer_t *json, const GPtrArray *settings)
{
    enter(json, "settings", '[');
    for (unsigned i = 0; i < settings->len; i++)
        put_text(json, NULL, settings->pdata[i]);
    leave(json, ']');
}

void write_json(GString *out, const link_stats_t *stats, const verdict_t *verdict)
{
    writer_t *json = &(writer_t){.out = out};
    enter(json, NULL, '{');
    put_count(json, "version", 1);
    put_verdict(json, stats, verdict);
    put_settings(json, stats->collector->settings);
    if (stats->collector->selected.packets) {
        put_text(json, "start", iso_time(stats->collector->selected.first_ns).chars);
        put_text(json, "end", iso_time(stats->collector->selected.last_ns).chars);
    }
    put_count(json, "records", stats->collector->records);
    enter(json, "incidents", '[');
    for (unsigned i = 0; i < stats->incidents->len; i++)
        put_incident(json, incident_at(stats, i));
    leave(json, ']');
    enter(json, "sensors", '[');
    for (unsigned i = 0; i < stats->sensors->len; i++)
        put_sensor(json, sensor_stats(stats, i));
    leave(json, ']');
    put_network(json, stats);
    enter(json, "malformed", '[');
    for (unsigned i = 0; i < stats->malformed->len; i++) {
        const malformed_t *entry = stats->malformed->pdata[i];
        enter(json, NULL, '{');
        put_text(json, "sender", entry->sender);
        put_text(json, "kind", fault_names[entry->kind].name);
        put_count(json, "records", entry->count);
        put_count(json, "first_frame", entry->first_frame);
        leave(json, '}');
    }
    leave(json, ']');
    leave(json, '}');
    g_string_append_c(out, '\n');
}

void write_event_line(GString *out, const dialogue_state_t *state, const event_t *event)
{
    writer_t *json = &(writer_t){.out = out, .is_one_line = true};
    text_t text;
    text_start(&text);
    add_event(&text, state, event);
    enter(json, NULL, '{');
    put_text(json, "time", iso_time(event->time_ns).chars);
    put_text(json, "kind", event_names[event->kind]);
    put_text(json, "text", text.chars);
    if (event->frame)
        put_count(json, "frame", event->frame);
    if (is_about_request(event))
        put_count(json, "request_frame", request_at(state, event->request)->frame);
    text_start(&text);
    add_event_party(&text, event);
    put_text(json, is_about_lan(event) ? "lan" : "sensor", text.chars);
    leave(json, '}');
    g_string_append_c(out, '\n');
}
