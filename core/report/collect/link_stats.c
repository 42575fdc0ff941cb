/* The figures of a whole capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/link_stats.h"

#include "core/format/fate_words.h"
#include "core/format/value_words.h"
#include "core/report/collect/certainty.h"

/* For each request type, and last for all. */
typedef struct {
    GArray *ack[REQUEST_TYPES + 1], *completed[REQUEST_TYPES + 1];
} delays_t;

static reason_t *reason_for(sensor_health_t *sensor, const state_t *state, const fate_t *fate)
{
    text_t words;
    text_start(&words);
    add_failure_reason(&words, state, fate);
    unsigned place = 0;
    while (place < sensor->reasons->len &&
           strcmp(g_array_index(sensor->reasons, reason_t, place).words, words.chars) != 0)
        place++;
    if (place == sensor->reasons->len)
        g_array_append_vals(sensor->reasons,
                            &(reason_t){.outcome = fate->outcome, .words = g_strdup(words.chars)}, 1);
    return &g_array_index(sensor->reasons, reason_t, place);
}

static void tally_fate(tally_of_fates_t *tally, bool has_failed, bool is_suspect, bool may_have_failed)
{
    tally->decided++;
    tally->failed += has_failed;
    tally->suspects += has_failed && is_suspect;
    tally->may_have_failed += may_have_failed;
}

/* A request and its retries, from the last of them. A try that is not selected still serves. */
static void count_errand(health_t *health, sensor_health_t *sensor, uint32_t last_try)
{
    const state_t *state = survey_state(health->survey);
    bool is_served = false;
    bool is_surely_served = false;
    bool is_open = false;
    bool may_have_ended = false;
    bool is_suspect = false;
    bool is_excused = false;
    for (uint32_t number = last_try; number; number = try_before(state, number)) {
        const standing_t standing = standing_of(health->survey, number);
        const fate_t *fate = &standing.fate;
        is_served |= fate->outcome == OUTCOME_COMPLETED;
        is_surely_served |= fate->outcome == OUTCOME_COMPLETED && !standing.may_have_failed;
        is_open |= fate->outcome == OUTCOME_PENDING && !standing.is_excused;
        may_have_ended |= standing.may_have_ended;
        is_suspect |= standing.is_suspect;
        is_excused |= standing.is_excused;
        if (!fate->request->is_counted || !is_failure(fate->outcome))
            continue;
        reason_t *reason = reason_for(sensor, state, fate);
        reason->count++;
        reason->distinct += reason->last_try != last_try;
        reason->last_try = last_try;
    }
    bool is_unserved = !is_served && !is_open && !is_excused;
    sensor->served += is_served;
    sensor->unserved += is_unserved;
    health->errands.may_have_ended += !is_served && may_have_ended;
    health->errands.excused += !is_served && !is_open && is_excused;
    if (is_served || is_unserved)
        tally_fate(&health->errands, is_unserved, is_suspect, is_served && !is_surely_served);
}

static void count_standing(health_t *health, sensor_health_t *sensor, const standing_t *standing)
{
    const fate_t *fate = &standing->fate;
    health->requests++;
    health->failed += is_failure(fate->outcome);
    health->tries.may_have_ended += standing->may_have_ended;
    health->tries.excused += standing->is_excused;
    int64_t delay_ns;
    if (delay_of(fate, STEP_END, &delay_ns))
        sensor->slowest_ns = MAX(sensor->slowest_ns, delay_ns);
    if (fate->outcome != OUTCOME_PENDING) {
        tally_fate(&health->tries, is_failure(fate->outcome), standing->is_suspect,
                   standing->may_have_failed);
        return;
    }
    bool is_unseen =
        standing->is_excused || standing->loss_kinds & (LOSS_BIT(FILE_GAP) | LOSS_BIT(CLOCK_SET_BACK));
    health->pending++;
    health->unseen += is_unseen;
    sensor->unseen += is_unseen;
    health->cut_by_gaps += standing->is_cut;
    if (!(standing->loss_kinds & ~LOSS_BIT(FILE_GAP)) && fate->accepted &&
        standing->seen_until_ns - fate->request->time_ns > MAX(LONGEST_TURN_NS, sensor->slowest_ns))
        sensor->overdue++;
}

static void count_orphans(const survey_t *survey, sensor_health_t *sensors)
{
    const state_t *state = survey_state(survey);
    for (uint32_t number = 1; number <= run_count(state); number++) {
        const run_t *run = run_numbered(state, number);
        if (run->request || !run->is_counted)
            continue;
        const link_t *link = link_numbered(state, run->link);
        const sensor_tally_t *tally = g_hash_table_lookup(survey->by_station, GUINT_TO_POINTER(link->sensor));
        if (is_at_an_edge(survey, run)) {
            sensors[tally->place].cut_orphans++;
            continue;
        }
        sensors[tally->place].orphans++;
        sensors[tally->place].failed_orphans += is_failure(fate_of_run(state, number).outcome) ||
                                                (!run->serials[STEP_FINISHED] && run->serials[STEP_END]);
        sensors[tally->place].lacks_requests |= !link->requests;
    }
}

static void keep_delay(GArray **by_type, const fate_t *fate, step_t step)
{
    int64_t delay_ns;
    const size_t places[] = {fate->request->type - TYPE_REQUEST_A, REQUEST_TYPES};
    for (size_t i = 0; i < COUNT_OF(places) && delay_of(fate, step, &delay_ns); i++) {
        if (!by_type[places[i]])
            by_type[places[i]] = new_values();
        add_value_to(by_type[places[i]], delay_ns);
    }
}

static void count_request(sensor_health_t *sensor, delays_t *delays, const fate_t *fate)
{
    service_t *of_type = &sensor->by_type[fate->request->type - TYPE_REQUEST_A];
    sensor->outcomes[fate->outcome]++;
    sensor->all.requests++;
    of_type->requests++;
    if (is_failure(fate->outcome)) {
        sensor->all.failed++;
        of_type->failed++;
    }
    sensor->retries += fate->request->is_retry;
    keep_delay(delays->ack, fate, STEP_ACKNOWLEDGE);
    keep_delay(delays->completed, fate, STEP_END);
    sensor->without_target += found_no_target(fate);
    if (can_count_registers(fate)) {
        sensor->registers_asked += fate->subject.register_count;
        sensor->registers_delivered += fate->subject.register_count - missing_register_count(&fate->subject);
    }
}

static int by_count_then_words(const void *first, const void *second)
{
    const reason_t *one = first;
    const reason_t *other = second;
    return one->count != other->count ? (one->count < other->count) - (one->count > other->count)
                                      : strcmp(one->words, other->words);
}

static int by_station(const void *one, const void *other)
{
    return (int)((const sensor_health_t *)one)->tally->station -
           (int)((const sensor_health_t *)other)->tally->station;
}

static void finish_sensor(sensor_health_t *sensor, delays_t *delays, bool is_doubled)
{
    text_t name;
    text_start(&name);
    add_station(&name, sensor->tally->station);
    g_strlcpy(sensor->name, sensor->tally->station == UNKNOWN_STATION ? "unknown" : name.chars,
              sizeof sensor->name);
    for (size_t place = 0; place <= REQUEST_TYPES; place++) {
        service_t *service = place < REQUEST_TYPES ? &sensor->by_type[place] : &sensor->all;
        service->ack = take_spread(delays->ack[place]);
        service->completed = take_spread(delays->completed[place]);
    }
    g_array_sort(sensor->reasons, by_count_then_words);
    sensor->lacks_requests |= !sensor->all.requests && sensor->tally->untracked_replies;
    sensor->clock_error = clock_error_of(&sensor->tally->clock, is_doubled);
    if (sensor->tally->station != UNKNOWN_STATION)
        sensor->clock = fit_clock(sensor->tally);
}

static gboolean list_malformed(void *key, void *value G_GNUC_UNUSED, void *data)
{
    health_t *health = data;
    g_ptr_array_add(health->malformed, key);
    health->malformed_count += ((const malformed_t *)key)->count;
    return false;
}

health_t *health_new(survey_t *survey)
{
    const state_t *state = survey_state(survey);
    unsigned count = survey->sensors->len;
    close_survey(survey);
    health_t *health = g_new(health_t, 1);
    *health =
        (health_t){.survey = survey,
                   .sensors = g_array_set_size(g_array_new(false, true, sizeof(sensor_health_t)), count),
                   .network = measure_network(survey->path_losses, &survey->capture_losses, survey->start_ns,
                                              state->now_ns),
                   .malformed = g_ptr_array_new()};
    health->story = tell_story(survey);
    g_tree_foreach(survey->malformed, list_malformed, health);

    sensor_health_t *sensors = (sensor_health_t *)health->sensors->data;
    delays_t *delays = g_new0(delays_t, count);
    for (unsigned place = 0; place < count; place++)
        sensors[place] = (sensor_health_t){.tally = survey->sensors->pdata[place],
                                           .reasons = g_array_new(false, false, sizeof(reason_t))};
    for (uint32_t number = 0; count && next_counted_request(state, &number);) {
        const standing_t standing = standing_of(survey, number);
        unsigned place = sensor_of_request(survey, standing.fate.request)->place;
        count_request(&sensors[place], &delays[place], &standing.fate);
        count_standing(health, &sensors[place], &standing);
    }
    if (count)
        count_orphans(survey, sensors);
    for (uint32_t number = 0; count && next_last_try(state, &number);)
        count_errand(health, &sensors[sensor_of_request(survey, request_numbered(state, number))->place],
                     number);
    for (unsigned place = 0; place < count; place++)
        finish_sensor(&sensors[place], &delays[place], lan_count(watch_paths(survey->watch)));
    g_free(delays);
    g_array_sort(health->sensors, by_station);
    return health;
}

void health_free(health_t *health)
{
    for (unsigned place = 0; place < health->sensors->len; place++) {
        GArray *reasons = sensor_health(health, place)->reasons;
        for (unsigned i = 0; i < reasons->len; i++)
            g_free(g_array_index(reasons, reason_t, i).words);
        g_array_unref(reasons);
    }
    g_array_unref(health->sensors);
    clear_story(&health->story);
    clear_network(&health->network);
    g_ptr_array_unref(health->malformed);
    g_free(health);
}
