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
    g_free(incident->evidence_filter);
}

static int by_start(const void *first, const void *second)
{
    int64_t one = ((const incident_t *)first)->start_ns;
    int64_t other = ((const incident_t *)second)->start_ns;
    return (one > other) - (one < other);
}

/* Counts the unanswered requests in each outage of a sensor. A sensor's outages are in the order of their
 * requests, so one pass with a queue for each sensor is enough. */
static void count_unanswered(const collector_t *collector, GArray *outages)
{
    const dialogue_state_t *state = collector_state(collector);
    GHashTable *by_sensor = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_queue_free);
    for (unsigned i = 0; i < outages->len; i++) {
        incident_t *outage = &g_array_index(outages, incident_t, i);
        if (outage->lan)
            continue;
        void *sensor = GUINT_TO_POINTER(outage->sensor);
        if (!g_hash_table_contains(by_sensor, sensor))
            g_hash_table_insert(by_sensor, sensor, g_queue_new());
        g_queue_push_tail(g_hash_table_lookup(by_sensor, sensor), outage);
    }
    for (uint32_t index = 0; g_hash_table_size(by_sensor) && ++index <= request_count(state);) {
        GQueue *own = g_hash_table_lookup(
            by_sensor, GUINT_TO_POINTER(link_at(state, request_at(state, index)->link)->sensor));
        while (own && own->head && ((const incident_t *)own->head->data)->last_request < index)
            g_queue_pop_head(own);
        incident_t *outage = own ? g_queue_peek_head(own) : NULL;
        if (!outage || index < outage->first_request)
            continue;
        const certainty_t certainty = certainty_of(collector, index);
        const request_t *request = certainty.transaction.request;
        /* The sensor may finish earlier dialogues after it has stopped taking new ones. */
        outage->first_packet_ns = !request->response ? MIN(outage->first_packet_ns, request->time_ns)
                                  : request->time_ns < outage->start_ns ? outage->start_ns
                                                                        : outage->first_packet_ns;
        if (request->time_ns < outage->start_ns)
            continue;
        outage->requests += certainty.is_unanswered;
        outage->lost_by_capture += certainty.is_capture_loss;
    }
    g_hash_table_unref(by_sensor);
}

/* Returns the kinds of capture loss that overlap both the first and the last missed record of an outage.
 * Returns 0 unless they can hide all that was missed. */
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

/* Returns, for each period of this kind of capture loss, the number of requests whose outcome it hides. If
 * all periods of the kind form one incident, the first entry has the total. The caller frees the array. */
static uint32_t *count_hidden(const collector_t *collector, loss_kind_t kind)
{
    const GArray *by_kind = collector->capture_losses.by_kind[kind];
    uint32_t *counts = g_new0(uint32_t, by_kind->len);
    for (uint32_t index = 0; next_counted_request(collector_state(collector), &index);) {
        const certainty_t certainty = certainty_of(collector, index);
        bool is_hidden =
            kind == LOSS_FILE_GAP ? certainty.is_cut : certainty.is_capture_loss || certainty.may_have_failed;
        const capture_loss_t *loss =
            kind <= LOSS_PARALLEL_FILE
                ? capture_loss_in(&collector->capture_losses, kind,
                                  certainty.transaction.request->time_ns + (kind == LOSS_FILE_GAP), INT64_MAX)
                : NULL;
        counts[loss ? loss - (const capture_loss_t *)by_kind->data : 0] +=
            is_hidden && certainty.loss_kinds >> kind & 1;
    }
    return counts;
}

/* Lists one kind of capture loss. Each period that files do not cover is an incident. For any other kind, all
 * periods together are one incident. */
static void add_loss_incidents(GArray *listed, const collector_t *collector, loss_kind_t kind)
{
    const GArray *by_kind = collector->capture_losses.by_kind[kind];
    uint32_t *hidden = count_hidden(collector, kind);
    capture_loss_t all = {INT64_MAX, INT64_MIN, .count = 0};
    for (unsigned i = 0; i < by_kind->len; i++) {
        const capture_loss_t *loss = &g_array_index(by_kind, capture_loss_t, i);
        if (!is_in_selected_time(&collector->capture_losses, loss))
            continue;
        bool is_negligible = kind == LOSS_PARALLEL_FILE && !hidden[i] && !loss->requests &&
                             !lan_count(watch_paths(collector->watch));
        if (kind <= LOSS_PARALLEL_FILE && !is_negligible)
            add_loss_incident(listed, collector, kind, loss, hidden[i]);
        all = (capture_loss_t){MIN(all.start_ns, loss->start_ns), MAX(all.end_ns, loss->end_ns),
                               .count = all.count + loss->count};
    }
    if (kind > LOSS_PARALLEL_FILE)
        add_loss_incident(listed, collector, kind, &all, hidden[0]);
    g_free(hidden);
}

/* Returns the time in which the capture shows an incident. For an outage that is certain, that is from the
 * first missed record to the last. */
static period_t observed_time(const incident_t *incident)
{
    return is_certain(incident) ? (period_t){incident->first_missed_ns, incident->last_missed_ns}
                                : (period_t){incident->start_ns + incident->unusual_ns, incident->end_ns};
}

static bool is_selected(const collector_t *collector, const bool *is_lan_counted, const incident_t *incident)
{
    const period_t time = observed_time(incident);
    const lan_t *lan = incident->senders > 1 && incident->lan->whole ? incident->lan->whole : incident->lan;
    return collector->selected.packets && time.start_ns <= collector->selected.last_ns &&
           time.end_ns >= collector->selected.first_ns &&
           (lan ? is_lan_counted[lan->number]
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

/* Returns how much of the given time this kind of capture loss takes up. */
static int64_t uncovered_time(const capture_losses_t *capture_losses, loss_kind_t kind, period_t time)
{
    int64_t uncovered_ns = 0;
    for (const capture_loss_t *loss;
         time.start_ns < time.end_ns &&
         (loss = capture_loss_in(capture_losses, kind, time.start_ns + 1, time.end_ns));
         time.start_ns = MAX(loss->end_ns, time.start_ns + 1))
        uncovered_ns += MIN(loss->end_ns, time.end_ns) - MAX(loss->start_ns, time.start_ns);
    return uncovered_ns;
}

/* Returns whether a pause is still unusually long without an orderly start or stop, and without the time that
 * the files do not cover. */
static bool is_unusual_pause(const collector_t *collector, const incident_t *pause)
{
    const sensor_pauses_t *sensor = pauses_of(collector->pauses, pause->sensor);
    period_t time = {pause->start_ns, pause->end_ns};
    if (sensor && sensor->is_heard)
        time = (period_t){MAX(time.start_ns, sensor->covered.start_ns),
                          MIN(time.end_ns, sensor->covered.end_ns)};
    int64_t gaps_ns = uncovered_time(&collector->capture_losses, LOSS_FILE_GAP, time);
    int64_t parallel_ns = uncovered_time(&collector->capture_losses, LOSS_PARALLEL_FILE, time);
    return length_of_period(time) - MAX(gaps_ns, parallel_ns) >= pause->unusual_ns;
}

/* Sets the time from which the input files no longer show the outage. Returns false if the capture's own
 * faults can explain the whole outage. */
static bool check_outage_against_losses(const collector_t *collector, incident_t *outage)
{
    for (loss_kind_t kind = LOSS_FILE_GAP; is_certain(outage) && kind <= LOSS_PARALLEL_FILE; kind++) {
        const capture_loss_t *loss = capture_loss_in(&collector->capture_losses, kind,
                                                     outage->first_missed_ns + 1, outage->last_missed_ns);
        if (loss)
            outage->seen_until_ns = MIN(outage->seen_until_ns, MAX(loss->start_ns, outage->first_missed_ns));
    }
    if (outage->kind != INCIDENT_NO_TRAFFIC)
        return !explaining_kinds(collector, outage);
    return !collector->has_station_times &&
           (is_unusual_pause(collector, outage) || (is_certain(outage) && outage->seen_until_ns == NEVER_NS));
}

/* When the capture's clock jumps ahead, all traffic seems to pause, and the sensor's clock seems to jump back
 * by as much. A sensor that was frozen looks the same. The watch finds the step just after the pause. */
static void note_steps_in_pauses(GArray *outages, const incident_t *step)
{
    for (unsigned i = outages->len; step->step_ns < 0 && i-- > 0;) {
        incident_t *pause = &g_array_index(outages, incident_t, i);
        if (pause->lan || pause->sensor != step->sensor)
            continue;
        int64_t rest_ns = pause->end_ns - pause->start_ns + step->step_ns;
        pause->may_be_clock_step |= pause->kind == INCIDENT_NO_TRAFFIC && step->start_ns <= pause->start_ns &&
                                    rest_ns > -NS_PER_S && rest_ns < -step->step_ns;
        return;
    }
}

GArray *list_incidents(const collector_t *collector)
{
    const GPtrArray *incidents = watch_incidents(collector->watch);
    GArray *listed = g_array_new(false, false, sizeof(incident_t));
    GArray *outages = g_array_new(false, false, sizeof(incident_t));
    bool *is_lan_counted = counted_lans(collector->path_losses);
    g_array_set_clear_func(listed, clear_incident);
    for (unsigned i = 0; i < incidents->len; i++) {
        incident_t incident = *(const incident_t *)incidents->pdata[i];
        incident.is_open = incident.end_ns == NEVER_NS;
        incident.end_ns = incident.is_open ? collector->whole.last_ns : incident.end_ns;
        incident.first_packet_ns = incident.start_ns;
        incident.seen_until_ns = NEVER_NS;
        if (!is_outage(&incident))
            note_steps_in_pauses(outages, &incident);
        if (!is_selected(collector, is_lan_counted, &incident))
            continue;
        if (is_outage(&incident))
            g_array_append_val(outages, incident);
        else if (!is_captures_step(collector, &incident))
            list_incident(listed, collector, incident);
    }
    g_free(is_lan_counted);
    count_unanswered(collector, outages);
    for (unsigned i = 0; i < outages->len; i++) {
        if (check_outage_against_losses(collector, &g_array_index(outages, incident_t, i)))
            list_incident(listed, collector, g_array_index(outages, incident_t, i));
    }
    g_array_unref(outages);
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++) {
        if (collector->capture_losses.selected_kinds >> kind & 1)
            add_loss_incidents(listed, collector, kind);
    }
    g_array_sort(listed, by_start);
    return listed;
}
