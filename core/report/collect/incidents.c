/* Lists the incidents of a report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/incidents.h"

#include "core/report/collect/certainty.h"
#include "core/report/collect/incident_text.h"

static void clear_incident(void *data)
{
    const incident_t *incident = data;
    g_free(incident->text);
    g_free(incident->filter);
}

static int by_start(const void *first, const void *second)
{
    int64_t one = ((const incident_t *)first)->start_ns;
    int64_t other = ((const incident_t *)second)->start_ns;
    return (one > other) - (one < other);
}

/* A sensor's silences are in the order of their requests, so each has one place to go on from. */
static void count_unanswered(const collector_t *collector, GArray *outages)
{
    const state_t *state = collector_state(collector);
    GHashTable *by_sensor = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_queue_free);
    for (unsigned i = 0; i < outages->len; i++) {
        incident_t *outage = &g_array_index(outages, incident_t, i);
        if (outage->kind != INCIDENT_SENSOR_SILENT)
            continue;
        void *sensor = GUINT_TO_POINTER(outage->sensor);
        if (!g_hash_table_contains(by_sensor, sensor))
            g_hash_table_insert(by_sensor, sensor, g_queue_new());
        g_queue_push_tail(g_hash_table_lookup(by_sensor, sensor), outage);
    }
    for (uint32_t number = 0; g_hash_table_size(by_sensor) && ++number <= request_count(state);) {
        GQueue *own = g_hash_table_lookup(
            by_sensor, GUINT_TO_POINTER(link_numbered(state, request_numbered(state, number)->link)->sensor));
        while (own && own->head && ((const incident_t *)own->head->data)->last_request < number)
            g_queue_pop_head(own);
        incident_t *outage = own ? g_queue_peek_head(own) : NULL;
        if (!outage || number < outage->first_request)
            continue;
        const certainty_t certainty = certainty_of(collector, number);
        outage->requests += certainty.fate.outcome == OUTCOME_NO_RESPONSE;
        outage->lost_by_capture += certainty.is_capture_loss;
    }
    g_hash_table_unref(by_sensor);
}

/* The kinds of capture loss that last from the outage's first miss to its last, and can hide all that was
 * missed. */
static unsigned explaining_kinds(const collector_t *collector, const incident_t *incident)
{
    const capture_losses_t *capture_losses = &collector->capture_losses;
    int64_t wait_ns = collector_state(collector)->rules.ack_timeout_ns;
    unsigned kinds =
        loss_kinds_in(capture_losses, incident->first_missed_ns, incident->first_missed_ns + wait_ns) &
        loss_kinds_in(capture_losses, incident->last_missed_ns, incident->last_missed_ns + wait_ns);
    return hidden_records(capture_losses, kinds) >=
                   (double)MAX(incident->missed_records + incident->requests + incident->lost_by_capture, 1)
               ? kinds
               : 0;
}

static void list_incident(GArray *listed, const collector_t *collector, incident_t incident)
{
    describe_incident(&incident, collector);
    g_array_append_val(listed, incident);
}

static void add_loss_incident(GArray *listed, const collector_t *collector, loss_kind_t kind,
                              const capture_loss_t *loss, uint32_t hidden)
{
    incident_t incident = {.kind = INCIDENT_CAPTURE_LOSS,
                           .start_ns = loss->start_ns,
                           .end_ns = loss->end_ns,
                           .requests = hidden};
    describe_capture_loss(&incident, collector, kind, loss);
    g_array_append_val(listed, incident);
}

/* For each stretch of capture loss, the requests whose outcome it hides. Where all stretches of a kind are
 * one incident, the first has them all. */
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
static void add_loss_incidents(GArray *listed, const collector_t *collector, loss_kind_t kind)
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
            add_loss_incident(listed, collector, kind, loss, hidden[i]);
        all = (capture_loss_t){MIN(all.start_ns, loss->start_ns), MAX(all.end_ns, loss->end_ns),
                               .count = all.count + loss->count};
    }
    if (kind > LOSS_PARALLEL_FILE)
        add_loss_incident(listed, collector, kind, &all, hidden[0]);
    g_free(hidden);
}

/* An outage belongs to a stretch of time if it was missed in it. */
static bool is_selected(const collector_t *collector, const bool *is_lan_counted, const incident_t *incident)
{
    bool is_step = incident->kind == INCIDENT_CLOCK_STEP;
    return collector->selected.packets &&
           (is_step ? incident->start_ns : incident->first_missed_ns) <= collector->selected.last_ns &&
           (is_step ? incident->end_ns : incident->last_missed_ns) >= collector->selected.first_ns &&
           (incident->kind == INCIDENT_LAN_DOWN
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

GArray *list_incidents(const collector_t *collector, GArray *outages)
{
    const GPtrArray *incidents = watch_incidents(collector->watch);
    GArray *listed = g_array_new(false, false, sizeof(incident_t));
    bool *is_lan_counted = counted_lans(collector->path_losses);
    g_array_set_clear_func(listed, clear_incident);
    for (unsigned i = 0; i < incidents->len; i++) {
        incident_t incident = *(const incident_t *)incidents->pdata[i];
        incident.seen_until_ns = NEVER_NS;
        if (!is_selected(collector, is_lan_counted, &incident))
            continue;
        if (incident.kind != INCIDENT_CLOCK_STEP)
            g_array_append_val(outages, incident);
        else if (!is_captures_step(collector, &incident))
            list_incident(listed, collector, incident);
    }
    g_free(is_lan_counted);
    count_unanswered(collector, outages);
    for (unsigned i = 0; i < outages->len; i++) {
        incident_t *outage = &g_array_index(outages, incident_t, i);
        outage->loss_kinds = explaining_kinds(collector, outage);
        bool is_explained = outage->loss_kinds;
        outage->seen_until_ns = is_explained ? outage->first_missed_ns : NEVER_NS;
        for (loss_kind_t kind = LOSS_FILE_GAP; kind <= LOSS_PARALLEL_FILE; kind++) {
            const capture_loss_t *loss = capture_loss_in(&collector->capture_losses, kind,
                                                         outage->first_missed_ns + 1, outage->last_missed_ns);
            outage->loss_kinds |= loss ? 1U << kind : 0;
            outage->seen_until_ns =
                MIN(outage->seen_until_ns, loss ? MAX(loss->start_ns, outage->first_missed_ns) : NEVER_NS);
        }
        if (!is_explained && outage->is_announced)
            list_incident(listed, collector, *outage);
        if (outage->spans_step_back)
            outage->loss_kinds |= LOSS_BIT(CLOCK_SET_BACK);
    }
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++) {
        if (collector->capture_losses.selected_kinds >> kind & 1)
            add_loss_incidents(listed, collector, kind);
    }
    g_array_sort(listed, by_start);
    return listed;
}
