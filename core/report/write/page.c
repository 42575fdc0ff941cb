/* Writes the report as one HTML file. Only the table of requests needs JavaScript.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/write/page.h"

#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/write/csv.h"
#include "core/report/write/drawings.h"
#include "core/report/write/tables.h"

#define MOST_ROWS 30000
#define MOST_SENSORS 32
/* The page shows at most this many incidents, problems, or rows of any table but that of the requests. */
#define MOST_LINES 200

/* The build turns page.css and page.js into these lists of octets. */
static const unsigned char style[] = {
#include "page.css.inc"
};
static const unsigned char script[] = {
#include "page.js.inc"
};

static void write_element(GString *out, const char *tag, const char *attributes, const char *text)
{
    g_string_append_printf(out, "<%s%s>", tag, attributes);
    append_html_text(out, text);
    g_string_append_printf(out, "</%s>", tag);
}

/* Writes the table, and then frees its cells. */
static void write_table(GString *out, table_t table, const char *heading_tag)
{
    unsigned columns = column_count(&table);
    unsigned shown = MIN(table.cells->len, (MOST_LINES + 1) * columns);
    if (columns && has_rows(&table)) {
        g_string_append(out, "<div class=block>");
        write_element(out, heading_tag, "", table.title);
        g_string_append(out, "<table>");
        for (unsigned i = ((const char *)table.cells->pdata[0])[0] ? 0 : columns; i < shown; i++) {
            const char *cell = table.cells->pdata[i];
            g_string_append(out, i % columns ? "" : "\n<tr>");
            write_element(out, i < columns ? "th" : "td",
                          table.alignment[i % columns] == 'r'      ? " class=r"
                          : strcmp(cell, result_word(RESULT_FAIL)) ? ""
                                                                   : " class=bad",
                          cell);
        }
        g_string_append(out, "</table>");
        if (shown < table.cells->len)
            g_string_append_printf(out, "<p class=note>%s more rows are left out.</p>",
                                   grouped((table.cells->len - shown) / columns).chars);
        g_string_append(out, "</div>\n");
    }
    g_ptr_array_unref(table.cells);
}

/* Returns a higher rank for a more serious incident. A sensor's outage stops the service, while a LAN's
 * outage only removes the redundancy. Capture loss is no fault of the link. */
static int rank_of(const incident_t *incident)
{
    return is_outage(incident) ? (incident->lan ? 2 : 3) : incident->kind == INCIDENT_CLOCK_STEP;
}

static int64_t size_of(const incident_t *incident)
{
    return incident->kind == INCIDENT_CLOCK_STEP ? ABS(incident->step_ns)
                                                 : incident->end_ns - incident->start_ns;
}

static const incident_t *worst_incident(const link_stats_t *stats)
{
    const incident_t *worst = incident_at(stats, 0);
    for (unsigned i = 1; i < stats->incidents->len; i++) {
        const incident_t *incident = incident_at(stats, i);
        if (rank_of(incident) != rank_of(worst) ? rank_of(incident) > rank_of(worst)
                                                : size_of(incident) > size_of(worst))
            worst = incident;
    }
    return worst;
}

/* Writes the verdict. Without limits, the worst incident or the first problem takes its place. */
static void write_verdict(GString *out, const link_stats_t *stats, const verdict_t *verdict)
{
    static const char *const classes[] = {[RESULT_NO_LIMITS] = "none",
                                          [RESULT_PASS] = "pass",
                                          [RESULT_UNKNOWN] = "unknown",
                                          [RESULT_FAIL] = "fail"};
    const char *word = result_word(verdict->result);
    bool is_wrong = is_anything_wrong(stats, verdict);
    g_string_append_printf(out, "<div id=verdict class=%s>",
                           !word && is_wrong ? "finding" : classes[verdict->result]);
    write_element(out, "strong", "",
                  word                    ? word
                  : !is_wrong             ? no_problems_sentence(verdict)
                  : stats->incidents->len ? worst_incident(stats)->text
                                          : verdict->problems->pdata[0]);
    if (!word && stats->incidents->len > 1)
        g_string_append_printf(out, " That is the worst of %s incidents.",
                               grouped(stats->incidents->len).chars);
    g_string_append(out, word ? " " : " Judged: ");
    append_html_text(out, describe_judged(stats).chars);
    if (stats->failed)
        g_string_append_printf(
            out, ". %s of %s requests failed (%s%%)", grouped(stats->failed).chars,
            grouped(stats->tries.decided).chars,
            fixed(failed_percent(stats->failed, stats->requests, stats->pending), 1).chars);
    g_string_append_c(out, '.');
    g_string_append(out, "</div>\n");
    write_table(out, checks_table(verdict), "h2");
    write_table(out, settings_table(stats), "h2");
    if (word && !is_wrong)
        write_element(out, "h2", "", no_problems_sentence(verdict));
}

static void write_rest_note(GString *out, unsigned count)
{
    if (count > MOST_LINES)
        g_string_append_printf(out, "<li>%s more are left out.</li>", grouped(count - MOST_LINES).chars);
}

static void write_problems(GString *out, const link_stats_t *stats, const verdict_t *verdict)
{
    g_string_append(out, "<h2>What is wrong</h2>");
    draw_timeline(out, stats);
    g_string_append(out, "<ul id=problems>");
    for (unsigned i = 0; i < MIN(stats->incidents->len, MOST_LINES); i++) {
        g_string_append(out, "<li>");
        append_html_text(out, incident_at(stats, i)->text);
        write_element(out, "code", " class=filter", incident_at(stats, i)->filter);
        g_string_append(out, "<p class=note>To save the evidence, keep all packets of this time: ");
        write_element(out, "span", " class=filter", incident_at(stats, i)->evidence_filter);
        g_string_append(out, "</p>");
        g_string_append(out, "</li>\n");
    }
    write_rest_note(out, stats->incidents->len);
    for (unsigned i = 0; i < MIN(verdict->problems->len, MOST_LINES); i++)
        write_element(out, "li", "", verdict->problems->pdata[i]);
    write_rest_note(out, verdict->problems->len);
    g_string_append(out, "</ul>\n");
}

static void write_sensor(GString *out, const link_stats_t *stats, const sensor_stats_t *sensor)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    GArray *requests = g_array_new(false, false, sizeof(uint32_t));
    for (uint32_t index = 0; next_counted_request(state, &index);) {
        if (link_at(state, request_at(state, index)->link)->sensor == sensor->counts->station)
            g_array_append_val(requests, index);
    }
    g_string_append_printf(out, "<section class=sensor><h2>Sensor %s</h2><div class=pair>\n", sensor->name);
    draw_plan_view(out, stats, sensor, requests);
    g_string_append(out, "<div>");
    draw_outcomes_over_time(out, stats, requests);
    draw_response_times(out, stats, requests, STEP_ACKNOWLEDGE, &sensor->all.ack);
    draw_response_times(out, stats, requests, STEP_END, &sensor->all.completed);
    g_string_append(out, "</div></div><div class=pair><div>");
    write_table(out, outcomes_table(sensor), "h3");
    write_table(out, facts_table(stats, sensor), "h3");
    g_string_append(out, "</div><div>");
    write_table(out, times_table(sensor), "h3");
    g_string_append(out, "</div></div></section>\n");
    g_array_unref(requests);
}

static void write_row(GString *out, const collector_t *collector, const transaction_t *transaction)
{
    for (column_t column = 0; column < COLUMN_COUNT; column++) {
        g_string_append(out, column ? "," : out->str[out->len - 1] == '[' ? "[" : ",\n[");
        append_json_string(out, request_cell(collector_state(collector), transaction, column).chars);
    }
    GString *aircraft = g_string_new(NULL);
    append_aircraft_cell(aircraft, collector, transaction);
    append_json_string(g_string_append_c(out, ','), aircraft->str);
    g_string_append_c(out, ']');
    g_string_free(aircraft, true);
}

/* Writes the table of requests. If there is no room for all, failed requests are kept in preference to
 * others. */
static void write_requests(GString *out, const link_stats_t *stats)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    const uint32_t counts[2] = {stats->requests - stats->failed, stats->failed};
    uint32_t failures_shown = MIN(stats->failed, MOST_ROWS);
    const uint32_t shown[2] = {MIN(counts[0], MOST_ROWS - failures_shown), failures_shown};
    uint32_t seen[2] = {0};
    g_string_append(out, "<section id=requests><h2>Requests</h2>");
    if (stats->requests > MOST_ROWS)
        g_string_append_printf(
            out,
            "<p class=note>This table shows only %s of the %s failed requests and %s of the %s others, "
            "spread evenly over the capture. The figures count all requests, and the CSV lists them all.</p>",
            grouped(shown[1]).chars, grouped(counts[1]).chars, grouped(shown[0]).chars,
            grouped(counts[0]).chars);
    g_string_append(out,
                    "<noscript>This table needs JavaScript.</noscript>"
                    "<p class=controls><input id=search type=search placeholder='Search, such as: rejected "
                    "25/201, or DLH65A' aria-label=Search>"
                    "<label><input id=failed type=checkbox> failed only</label></p>"
                    "<div class=scroll><table><thead></thead><tbody></tbody></table></div>"
                    "<p class=note><span id=count></span> <button id=more>Show more</button></p></section>\n"
                    "<script id=rows type=application/json>[");
    for (uint32_t index = 0; next_counted_request(state, &index);) {
        const transaction_t transaction = certainty_of(stats->collector, index).transaction;
        bool kind = is_failure(transaction.outcome);
        if (is_evenly_chosen(seen[kind]++, counts[kind], shown[kind]))
            write_row(out, stats->collector, &transaction);
    }
    g_string_append_printf(out, "]</script>\n<script>\n%.*s</script>\n", (int)sizeof script,
                           (const char *)script);
}

void write_page(GString *out, const char *subject, const link_stats_t *stats, const verdict_t *verdict)
{
    const rules_t *rules = &collector_state(stats->collector)->rules;
    g_string_append(out, "<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8><meta name=viewport "
                         "content='width=device-width'>\n"
                         "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src "
                         "'unsafe-inline'; script-src 'unsafe-inline'\">\n");
    write_element(out, "title", "", subject);
    g_string_append_printf(
        out, "\n<style>\n%.*s</style></head><body>\n<header><p class=kind>ASTERIX CAT007 link report</p>",
        (int)sizeof style, (const char *)style);
    write_element(out, "h1", "", subject);
    char *extent = describe_extent(stats);
    write_element(out, "p", "", extent);
    g_free(extent);
    g_string_append(out, "</header>\n");
    write_verdict(out, stats, verdict);
    if (is_anything_wrong(stats, verdict))
        write_problems(out, stats, verdict);
    for (unsigned i = 0; i < MIN(stats->sensors->len, MOST_SENSORS); i++)
        write_sensor(out, stats, sensor_stats(stats, i));
    if (stats->sensors->len > MOST_SENSORS)
        g_string_append_printf(
            out, "<p class=note>%s more sensors are left out. The summary and the JSON list all sensors.</p>",
            grouped(stats->sensors->len - MOST_SENSORS).chars);
    write_table(out, network_table(stats), "h2");
    write_table(out, malformed_table(stats), "h2");
    if (stats->requests)
        write_requests(out, stats);
    g_string_append_printf(
        out,
        "<footer>Made by asterix007 " ASTERIX007_VERSION
        ". A request fails if its first reply does not come within %s s, or if its replies stop for %s s "
        "before Completed. A copy of a record that arrives within %s s, as on a redundant network, is not "
        "counted again. Times come from the capture's clock.</footer></body></html>\n",
        fixed_seconds(rules->ack_timeout_ns, 0).chars, fixed_seconds(rules->request_timeout_ns, 0).chars,
        fixed_seconds(rules->copy_window_ns, 0).chars);
}
