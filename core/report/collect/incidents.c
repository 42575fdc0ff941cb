/* The incidents of a capture as the report tells them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/incidents.h"

#include "core/format/format.h"
#include "core/format/value_words.h"
#include "core/report/collect/capture_loss_text.h"
#include "core/report/collect/certainty.h"
#include "core/watch/event_text.h"

#include <inttypes.h>

static void clear_episode(void *data)
{
    const episode_t *episode = data;
    g_free(episode->text);
    g_free(episode->filter);
}

static int by_start(const void *first, const void *second)
{
    int64_t one = ((const episode_t *)first)->start_ns;
    int64_t other = ((const episode_t *)second)->start_ns;
    return (one > other) - (one < other);
}

/* A sensor's silences are in the order of their requests, so each has one place to go on from. */
static void count_unanswered(const collector_t *collector, GArray *outages)
{
    const state_t *state = collector_state(collector);
    GHashTable *sensor_outages = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_queue_free);
    for (unsigned i = 0; i < outages->len; i++) {
        outage_t *outage = &g_array_index(outages, outage_t, i);
        if (outage->incident->kind != EVENT_SENSOR_SILENT)
            continue;
        void *sensor = GUINT_TO_POINTER(outage->incident->sensor);
        if (!g_hash_table_contains(sensor_outages, sensor))
            g_hash_table_insert(sensor_outages, sensor, g_queue_new());
        g_queue_push_tail(g_hash_table_lookup(sensor_outages, sensor), outage);
    }
    for (uint32_t number = 0; g_hash_table_size(sensor_outages) && ++number <= request_count(state);) {
        GQueue *own = g_hash_table_lookup(
            sensor_outages,
            GUINT_TO_POINTER(link_numbered(state, request_numbered(state, number)->link)->sensor));
        while (own && own->head && ((const outage_t *)own->head->data)->incident->last_request < number)
            g_queue_pop_head(own);
        outage_t *outage = own ? g_queue_peek_head(own) : NULL;
        if (!outage || number < outage->incident->first_request)
            continue;
        const certainty_t certainty = certainty_of(collector, number);
        outage->unanswered += certainty.fate.outcome == OUTCOME_NO_RESPONSE;
        outage->lost_by_capture += certainty.is_capture_loss;
    }
    g_hash_table_unref(sensor_outages);
}

/* The kinds of blindness that last from its first miss to its last, and can hide all that was missed. */
static unsigned explaining_kinds(const collector_t *collector, const outage_t *outage)
{
    const capture_losses_t *capture_losses = &collector->capture_losses;
    const incident_t *incident = outage->incident;
    int64_t wait_ns = collector_state(collector)->rules.ack_timeout_ns;
    unsigned kinds =
        loss_kinds_in(capture_losses, incident->first_missed_ns, incident->first_missed_ns + wait_ns) &
        loss_kinds_in(capture_losses, incident->last_missed_ns, incident->last_missed_ns + wait_ns);
    return hidden_records(capture_losses, kinds) >=
                   (double)MAX(incident->missed_records + outage->unanswered + outage->lost_by_capture, 1)
               ? kinds
               : 0;
}

/* With its date where the capture is long enough to hold a time of day twice. */
static text_t moment(const collector_t *collector, int64_t time_ns)
{
    text_t text;
    text_start(&text);
    if (collector->whole.last_ns - collector->whole.first_ns >= NS_PER_DAY)
        text_add_formatted(&text, "%.10s ", iso_time(time_ns).chars);
    text_add(&text, time_of_day(time_ns).chars);
    return text;
}

static void add_stretch(GString *text, const collector_t *collector, const incident_t *incident,
                        const episode_t *episode)
{
    bool is_end_known = episode->end_ns != incident->last_missed_ns;
    g_string_append_printf(
        text, " from %s%s%s to %s%s", incident->is_start_unseen ? "its first request at " : "",
        moment(collector, episode->start_ns).chars, is_idle_before(incident) ? " or earlier" : "",
        incident->end_ns == NEVER_NS && is_end_known ? "the capture's end"
                                                     : moment(collector, episode->end_ns).chars,
        is_end_known ? "" : " or later");
}

/* By time, which holds in each file of a ring too. It takes in the packets at both ends. */
static char *filter_for(const episode_t *episode, bool is_of_sensor)
{
    int64_t from_ms = MAX(episode->start_ns, 0) / NS_PER_MS;
    int64_t to_ms = (MAX(episode->end_ns, 0) + NS_PER_MS - 1) / NS_PER_MS;
    GString *filter = g_string_new("asterix007");
    if (is_of_sensor)
        g_string_append_printf(filter, ".sensor == \"%s\"", episode->party.chars);
    g_string_append_printf(filter,
                           " && frame.time_epoch >= %" PRId64 ".%03d && frame.time_epoch <= %" PRId64 ".%03d",
                           from_ms / 1000, (int)(from_ms % 1000), to_ms / 1000, (int)(to_ms % 1000));
    return g_string_free(filter, false);
}

static text_t party_of(const incident_t *incident)
{
    text_t party;
    text_start(&party);
    if (incident->kind == EVENT_LAN_DOWN)
        add_lan(&party, incident->lan);
    else
        add_station(&party, incident->sensor);
    return party;
}

static void tell_incident(GArray *episodes, const collector_t *collector, const incident_t *incident,
                          uint32_t unanswered, int64_t seen_until_ns)
{
    episode_t episode = {event_names[incident->kind],
                         incident->start_ns,
                         incident->end_ns == NEVER_NS ? collector->whole.last_ns : incident->end_ns,
                         party_of(incident),
                         incident->kind == EVENT_LAN_DOWN ? "lan" : "sensor",
                         .requests = unanswered,
                         .step_ns = incident->step_ns};
    GString *text = g_string_new(episode.party.chars);
    if (incident->kind != EVENT_CLOCK_STEP) {
        episode.start_ns = told_start_of(incident);
        episode.end_ns = told_end_of(incident, episode.end_ns);
    }
    if (incident->lan && incident->lan->whole)
        text_truncate(&episode.party, strlen(incident->lan->whole->name));
    if (incident->kind == EVENT_SENSOR_SILENT) {
        add_stretch(g_string_append(text, " was silent"), collector, incident, &episode);
        if (unanswered)
            g_string_append_printf(text, " and left %s request%s unanswered", grouped(unanswered).chars,
                                   by_count(unanswered, "", "s"));
        g_string_append(text, incident->has_radar_run
                                  ? ". The radar kept running: it went on sending CAT034 or CAT048."
                                  : ".");
    } else if (incident->kind == EVENT_LAN_DOWN) {
        add_stretch(g_string_append(text, " was down"), collector, incident, &episode);
        g_string_append_printf(text, ", while another LAN delivered %s records.",
                               grouped(incident->missed_records).chars);
    } else {
        text_t step;
        text_start(&step);
        add_clock_step(&step, incident->step_ns);
        g_string_append_printf(text, "'s clock, between %s and %s, %s.",
                               moment(collector, incident->start_ns).chars,
                               moment(collector, incident->end_ns).chars, step.chars);
    }
    if (seen_until_ns != NEVER_NS)
        g_string_append_printf(text, " It may have been back at %s, when the capture went blind.",
                               moment(collector, seen_until_ns).chars);
    episode.text = g_string_free(text, false);
    episode.filter = filter_for(&episode, incident->kind != EVENT_LAN_DOWN);
    g_array_append_val(episodes, episode);
}

static void add_loss_incident(GArray *episodes, const collector_t *collector, loss_kind_t kind,
                              const capture_loss_t *loss, uint32_t hidden)
{
    episode_t episode = {"capture_blind", loss->start_ns, loss->end_ns, .requests = hidden};
    text_add(&episode.party, "the capture");
    GString *text =
        g_string_new(kind == LOSS_FILE_GAP ? "The capture was blind " : "The capture was partly blind ");
    if (strcmp(moment(collector, loss->start_ns).chars, moment(collector, loss->end_ns).chars) == 0)
        g_string_append_printf(text, "at %s: ", moment(collector, loss->start_ns).chars);
    else
        g_string_append_printf(text, "from %s to %s: ", moment(collector, loss->start_ns).chars,
                               moment(collector, loss->end_ns).chars);
    add_loss_cause(text, kind, loss);
    if (hidden)
        g_string_append_printf(text, ". That hides the outcome of %s request%s", grouped(hidden).chars,
                               by_count(hidden, "", "s"));
    episode.text = g_string_free(g_string_append_c(text, '.'), false);
    episode.filter = filter_for(&episode, false);
    g_array_append_val(episodes, episode);
}

/* By the spot, the requests whose outcome it hides. Where a kind is told as one, the first spot has them all.
 */
static uint32_t *count_hidden(const collector_t *collector, loss_kind_t kind)
{
    const GArray *by_kind = collector->capture_losses.by_kind[kind];
    uint32_t *counts = g_new0(uint32_t, by_kind->len);
    for (uint32_t number = 0; next_counted_request(collector_state(collector), &number);) {
        const certainty_t certainty = certainty_of(collector, number);
        bool is_hidden =
            kind == LOSS_FILE_GAP ? certainty.is_cut : certainty.is_capture_loss || certainty.may_have_failed;
        const capture_loss_t *loss =
            kind <= LOSS_PARALLEL_FILE
                ? capture_loss_in(&collector->capture_losses, kind,
                                  certainty.fate.request->time_ns + (kind == LOSS_FILE_GAP), INT64_MAX)
                : NULL;
        counts[loss ? loss - (const capture_loss_t *)by_kind->data : 0] +=
            is_hidden && certainty.loss_kinds >> kind & 1;
    }
    return counts;
}

/* Each missing file is an incident; the packets that were cut or dropped are one together. */
static void add_loss_incidents(GArray *episodes, const collector_t *collector, loss_kind_t kind)
{
    const GArray *by_kind = collector->capture_losses.by_kind[kind];
    uint32_t *hidden = count_hidden(collector, kind);
    capture_loss_t all = {INT64_MAX, INT64_MIN, .count = 0};
    for (unsigned i = 0; i < by_kind->len; i++) {
        const capture_loss_t *loss = &g_array_index(by_kind, capture_loss_t, i);
        if (!is_in_selected_time(&collector->capture_losses, loss))
            continue;
        bool is_trifle = kind == LOSS_PARALLEL_FILE && !hidden[i] && !loss->requests &&
                         !lan_count(watch_paths(collector->watch));
        if (kind <= LOSS_PARALLEL_FILE && !is_trifle)
            add_loss_incident(episodes, collector, kind, loss, hidden[i]);
        all = (capture_loss_t){MIN(all.start_ns, loss->start_ns), MAX(all.end_ns, loss->end_ns),
                               .count = all.count + loss->count};
    }
    if (kind > LOSS_PARALLEL_FILE)
        add_loss_incident(episodes, collector, kind, &all, hidden[0]);
    g_free(hidden);
}

/* An outage belongs to a stretch of time if it was missed in it. */
static bool is_selected(const collector_t *collector, const bool *is_lan_counted, const incident_t *incident)
{
    bool is_step = incident->kind == EVENT_CLOCK_STEP;
    return collector->selected.packets &&
           (is_step ? incident->start_ns : incident->first_missed_ns) <= collector->selected.last_ns &&
           (is_step ? incident->end_ns : incident->last_missed_ns) >= collector->selected.first_ns &&
           (incident->kind == EVENT_LAN_DOWN
                ? is_lan_counted[incident->lan->number]
                : g_hash_table_contains(collector->by_station, GUINT_TO_POINTER(incident->sensor)));
}

static bool is_captures_step(const collector_t *collector, const incident_t *step)
{
    const GArray *by_kind = collector->capture_losses.by_kind[LOSS_CLOCK_SET_BACK];
    for (unsigned i = 0; by_kind && step->step_ns > 0 && i < by_kind->len; i++) {
        const capture_loss_t *loss = &g_array_index(by_kind, capture_loss_t, i);
        if (loss->end_ns >= step->start_ns && loss->start_ns - loss->step_ns <= step->end_ns)
            return true;
    }
    return false;
}

story_t tell_story(const collector_t *collector)
{
    const GPtrArray *incidents = watch_incidents(collector->watch);
    story_t story = {g_array_new(false, false, sizeof(episode_t)),
                     g_array_new(false, false, sizeof(outage_t))};
    bool *is_lan_counted = counted_lans(collector->path_losses);
    g_array_set_clear_func(story.episodes, clear_episode);
    for (unsigned i = 0; i < incidents->len; i++) {
        const incident_t *incident = incidents->pdata[i];
        if (!is_selected(collector, is_lan_counted, incident))
            continue;
        if (incident->kind != EVENT_CLOCK_STEP)
            g_array_append_vals(story.outages, &(outage_t){.incident = incident, .party = party_of(incident)},
                                1);
        else if (!is_captures_step(collector, incident))
            tell_incident(story.episodes, collector, incident, 0, NEVER_NS);
    }
    g_free(is_lan_counted);
    count_unanswered(collector, story.outages);
    for (unsigned i = 0; i < story.outages->len; i++) {
        outage_t *outage = &g_array_index(story.outages, outage_t, i);
        const incident_t *incident = outage->incident;
        outage->loss_kinds = explaining_kinds(collector, outage);
        bool is_explained = outage->loss_kinds;
        outage->seen_until_ns = is_explained ? incident->first_missed_ns : NEVER_NS;
        for (loss_kind_t kind = LOSS_FILE_GAP; kind <= LOSS_PARALLEL_FILE; kind++) {
            const capture_loss_t *loss = capture_loss_in(
                &collector->capture_losses, kind, incident->first_missed_ns + 1, incident->last_missed_ns);
            outage->loss_kinds |= loss ? 1U << kind : 0;
            outage->seen_until_ns =
                MIN(outage->seen_until_ns, loss ? MAX(loss->start_ns, incident->first_missed_ns) : NEVER_NS);
        }
        if (!is_explained && incident->is_announced)
            tell_incident(story.episodes, collector, incident, outage->unanswered, outage->seen_until_ns);
        if (incident->spans_step_back)
            outage->loss_kinds |= LOSS_BIT(CLOCK_SET_BACK);
    }
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++) {
        if (collector->capture_losses.selected_kinds >> kind & 1)
            add_loss_incidents(story.episodes, collector, kind);
    }
    g_array_sort(story.episodes, by_start);
    return story;
}

void clear_story(story_t *story)
{
    g_array_unref(story->episodes);
    g_array_unref(story->outages);
}
