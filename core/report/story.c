/* The incidents of a capture as the report tells them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/story.h"

#include "core/dialogue/fate.h"
#include "core/watch/event_words.h"
#include "core/words/format.h"
#include "core/words/value_words.h"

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
static void count_unanswered(const survey_t *survey, GArray *story)
{
    const state_t *state = survey_state(survey);
    GHashTable *silences = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_queue_free);
    for (unsigned i = 0; i < story->len; i++) {
        episode_t *episode = &g_array_index(story, episode_t, i);
        if (episode->incident->kind != EVENT_SENSOR_SILENT)
            continue;
        void *sensor = GUINT_TO_POINTER(episode->incident->sensor);
        if (!g_hash_table_contains(silences, sensor))
            g_hash_table_insert(silences, sensor, g_queue_new());
        g_queue_push_tail(g_hash_table_lookup(silences, sensor), episode);
    }
    for (uint32_t number = 0; g_hash_table_size(silences) && next_counted_request(state, &number);) {
        GQueue *own = g_hash_table_lookup(
            silences, GUINT_TO_POINTER(link_numbered(state, request_numbered(state, number)->link)->sensor));
        while (own && own->head && ((const episode_t *)own->head->data)->incident->last_request < number)
            g_queue_pop_head(own);
        episode_t *episode = own ? g_queue_peek_head(own) : NULL;
        if (episode && number >= episode->incident->first_request)
            episode->requests += fate_of_request(state, number).outcome == OUTCOME_NO_RESPONSE;
    }
    g_hash_table_unref(silences);
}

/* With its date where the capture is long enough to hold a time of day twice. */
static text_t moment(const survey_t *survey, int64_t time_ns)
{
    text_t text;
    text_start(&text);
    if (survey->whole.last_ns - survey->whole.first_ns >= NS_PER_DAY)
        text_add_formatted(&text, "%.10s ", iso_time(time_ns).chars);
    text_add(&text, time_of_day(time_ns).chars);
    return text;
}

static void add_stretch(GString *text, const survey_t *survey, const incident_t *incident)
{
    g_string_append_printf(text, " from %s%s to %s", incident->is_start_unseen ? "its first request at " : "",
                           moment(survey, incident->start_ns).chars,
                           incident->end_ns == NEVER_NS ? "the capture's end"
                                                        : moment(survey, incident->end_ns).chars);
}

static char *sentence_for(const survey_t *survey, const episode_t *episode)
{
    const incident_t *incident = episode->incident;
    GString *text = g_string_new(episode->party.chars);
    if (incident->kind == EVENT_SENSOR_SILENT) {
        add_stretch(g_string_append(text, " was silent"), survey, incident);
        if (episode->requests)
            g_string_append_printf(text, " and left %s request%s unanswered",
                                   grouped(episode->requests).chars, by_count(episode->requests, "", "s"));
        g_string_append(text, incident->has_radar_run
                                  ? ". The radar kept running: it went on sending CAT034 or CAT048."
                                  : ".");
    } else if (incident->kind == EVENT_LAN_DOWN) {
        add_stretch(g_string_append(text, " was down"), survey, incident);
        g_string_append_printf(text, ", while its twin delivered %s records.",
                               grouped(incident->missed_records).chars);
    } else {
        text_t step;
        text_start(&step);
        add_clock_step(&step, incident->step_ns);
        g_string_append_printf(text, "'s clock, between %s and %s, %s.",
                               moment(survey, incident->start_ns).chars,
                               moment(survey, incident->end_ns).chars, step.chars);
    }
    return g_string_free(text, false);
}

/* By time, which holds in each file of a ring too. It takes in the packets at both ends. */
static char *filter_for(const episode_t *episode)
{
    const incident_t *incident = episode->incident;
    int64_t from_ms = MAX(episode->start_ns, 0) / NS_PER_MS;
    int64_t to_ms = (MAX(episode->end_ns, 0) + NS_PER_MS - 1) / NS_PER_MS;
    GString *filter = g_string_new("asterix007");
    if (incident->kind != EVENT_LAN_DOWN)
        g_string_append_printf(filter, ".sensor == \"%s\"", episode->party.chars);
    g_string_append_printf(filter,
                           " && frame.time_epoch >= %" PRId64 ".%03d && frame.time_epoch <= %" PRId64 ".%03d",
                           from_ms / 1000, (int)(from_ms % 1000), to_ms / 1000, (int)(to_ms % 1000));
    return g_string_free(filter, false);
}

/* An outage belongs to a stretch of time if it was missed in it. */
static bool is_selected(const survey_t *survey, const incident_t *incident)
{
    bool is_step = incident->kind == EVENT_CLOCK_STEP;
    return survey->selected.packets &&
           (is_step ? incident->start_ns : incident->first_missed_ns) <= survey->selected.last_ns &&
           (is_step ? incident->end_ns : incident->last_missed_ns) >= survey->selected.first_ns &&
           (incident->kind == EVENT_LAN_DOWN
                ? is_lan_counted(survey->losses, incident->lan)
                : g_hash_table_contains(survey->by_station, GUINT_TO_POINTER(incident->sensor)));
}

GArray *tell_story(const survey_t *survey)
{
    const GPtrArray *incidents = watch_incidents(survey->watch);
    GArray *story = g_array_new(false, false, sizeof(episode_t));
    g_array_set_clear_func(story, clear_episode);
    for (unsigned i = 0; i < incidents->len; i++) {
        const incident_t *incident = incidents->pdata[i];
        if (!is_selected(survey, incident))
            continue;
        episode_t episode = {.kind = event_names[incident->kind],
                             .incident = incident,
                             .start_ns = incident->start_ns,
                             .end_ns =
                                 incident->end_ns == NEVER_NS ? survey->whole.last_ns : incident->end_ns};
        if (incident->kind == EVENT_LAN_DOWN)
            text_add(&episode.party, incident->lan->name);
        else
            add_station(&episode.party, incident->sensor);
        g_array_append_val(story, episode);
    }
    count_unanswered(survey, story);
    for (unsigned i = 0; i < story->len; i++) {
        episode_t *episode = &g_array_index(story, episode_t, i);
        episode->text = sentence_for(survey, episode);
        episode->filter = filter_for(episode);
    }
    g_array_sort(story, by_start);
    return story;
}
