/* Notices a LAN that is down, or one outlet of a LAN that is not. What another LAN brings first is missed
 * until this one delivers anything. SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/lan_outages.h"

#include "core/watch/streak.h"

#define PATIENCE_NS NS_PER_S /* beyond its usual lag */

typedef struct {
    const lan_t *lan;
    int64_t delivered_ns, lag_ns;
    int64_t resumed_ns;  /* after its latest streak that was long enough for an outage */
    uint32_t steps_back; /* when it last delivered */
    streak_t streak;
    uint64_t streak_records;
    int64_t sure_ns,
        unsure_ns; /* the latest miss whose copy is overdue, and a later one whose copy may be on its way */
    uint64_t expected, delivered; /* records before the streak, and outside outages */
    int64_t suspected_ns; /* when it last was in this streak, or 0; the clock may be set back before that is
                             due */
    incident_t *outage;   /* also before it is announced */
} lan_state_t;

typedef struct {
    lan_state_t *state;
    int64_t due_ns;
    uint64_t delivered; /* then; it has changed if the streak is over */
} suspicion_t;

struct lan_outages {
    const state_t *dialogues;
    const watch_log_t *log;
    GPtrArray *states; /* by the LAN's number */
    GQueue suspicions; /* the earliest first */
};

lan_outages_t *lan_outages_new(const state_t *dialogues, const watch_log_t *log)
{
    lan_outages_t *outages = g_new(lan_outages_t, 1);
    *outages = (lan_outages_t){dialogues, log, g_ptr_array_new_with_free_func(g_free), G_QUEUE_INIT};
    return outages;
}

void lan_outages_free(lan_outages_t *outages)
{
    g_ptr_array_unref(outages->states);
    g_queue_clear_full(&outages->suspicions, g_free);
    g_free(outages);
}

/* A LAN becomes known when a record has come by it. */
static lan_state_t *state_of(lan_outages_t *outages, const lan_t *lan, int64_t now_ns)
{
    if (lan->number >= outages->states->len)
        g_ptr_array_set_size(outages->states, (int)lan->number + 1);
    lan_state_t **state = (lan_state_t **)&outages->states->pdata[lan->number];
    if (!*state) {
        *state = g_new(lan_state_t, 1);
        **state = (lan_state_t){.lan = lan, .delivered_ns = now_ns};
    }
    return *state;
}

static void update_outage(const lan_state_t *state)
{
    state->outage->last_missed_ns = MAX(state->sure_ns, state->streak.first_ns);
    state->outage->missed_records = state->streak_records;
}

static void suspect(lan_outages_t *outages, lan_state_t *state, int64_t now_ns)
{
    suspicion_t *suspicion = g_new(suspicion_t, 1);
    *suspicion = (suspicion_t){state, now_ns + state->lag_ns + PATIENCE_NS, state->delivered};
    GList *before = outages->suspicions.tail;
    while (before && ((const suspicion_t *)before->data)->due_ns > suspicion->due_ns)
        before = before->prev;
    g_queue_insert_after(&outages->suspicions, before, suspicion);
    state->suspected_ns = now_ns;
}

/* An outlet's misses are its own only while the rest of its LAN delivers. */
static bool is_own_streak(lan_outages_t *outages, lan_state_t *state, int64_t now_ns)
{
    const lan_state_t *whole = state->lan->whole ? state_of(outages, state->lan->whole, now_ns) : NULL;
    if (!whole || state->outage)
        return true;
    if (state->streak.misses && whole->resumed_ns >= state->streak.first_ns) {
        state->streak.misses = 0;
        state->streak_records = 0;
        state->delivered_ns = whole->resumed_ns;
    }
    return state->streak.misses &&
           whole->delivered_ns >= state->streak.first_ns + state->lag_ns + SHORTEST_STREAK_NS;
}

static void note_miss(lan_outages_t *outages, const lan_t *lan, const arrival_t *arrival)
{
    int64_t now_ns = arrival->time_ns;
    lan_state_t *state = state_of(outages, lan, now_ns);
    bool is_own = is_own_streak(outages, state, now_ns);
    add_miss(&state->streak, arrival->frame, now_ns);
    state->streak_records++;
    if (ABS(now_ns - state->unsure_ns) > state->lag_ns + REORDERING_NS) {
        state->sure_ns = state->unsure_ns;
        state->unsure_ns = now_ns;
    }
    if (!is_own || !is_long(&state->streak, state->lag_ns))
        return;
    if (!state->outage)
        state->outage = open_incident(outages->log, (incident_t){.kind = INCIDENT_LAN_DOWN,
                                                                 .start_ns = state->delivered_ns,
                                                                 .end_ns = NEVER_NS,
                                                                 .first_missed_ns = state->streak.first_ns,
                                                                 .lan = lan});
    update_outage(state);
    if ((!state->suspected_ns || now_ns < state->suspected_ns - NS_PER_S) &&
        is_beyond_chance(&state->streak, state->expected - MIN(state->delivered, state->expected),
                         state->expected))
        suspect(outages, state, now_ns);
}

static void note_arrival(lan_outages_t *outages, const lan_t *lan, const arrival_t *arrival,
                         const recognition_t *recognition)
{
    lan_state_t *state = state_of(outages, lan, arrival->time_ns);
    incident_t *outage = state->outage;
    int64_t sent_ns = recognition->original->time_ns;
    if (outage) {
        outage->last_missed_ns = sent_ns > state->unsure_ns ? state->unsure_ns : outage->last_missed_ns;
        outage->missed_records -= recognition->is_copy && sent_ns >= state->unsure_ns;
        outage->end_ns = arrival->time_ns;
        outage->spans_step_back = state->steps_back != outages->dialogues->steps_back;
    }
    if (outage && outage->is_announced)
        announce_outage(outages->log, EVENT_LAN_BACK, outage, arrival->time_ns);
    else
        state->expected += state->streak_records;
    *state = (lan_state_t){.lan = lan,
                           .steps_back = outages->dialogues->steps_back,
                           .delivered_ns = arrival->time_ns,
                           .resumed_ns = outage ? arrival->time_ns : state->resumed_ns,
                           .lag_ns = recognition->is_lag_known ? recognition->lag_ns
                                                               : MAX(arrival->time_ns - sent_ns, 0),
                           .expected = state->expected + !recognition->is_copy,
                           .delivered = state->delivered + 1};
}

void lan_outages_note(lan_outages_t *outages, const path_t *path, const arrival_t *arrival,
                      const recognition_t *recognition)
{
    note_arrival(outages, path->lan, arrival, recognition);
    if (path->sender_port)
        note_arrival(outages, path->sender_port, arrival, recognition);
    for (unsigned i = 0; !recognition->is_copy && i < path->redundant->count; i++) {
        const path_t *other_path = path->redundant->paths[i];
        if (other_path->lan == path->lan)
            continue;
        note_miss(outages, other_path->lan, arrival);
        if (other_path->sender_port)
            note_miss(outages, other_path->sender_port, arrival);
    }
}

int64_t lan_outages_due(const lan_outages_t *outages)
{
    return outages->suspicions.head ? ((const suspicion_t *)outages->suspicions.head->data)->due_ns
                                    : NEVER_NS;
}

void lan_outages_see_time(lan_outages_t *outages, int64_t now_ns)
{
    while (lan_outages_due(outages) <= now_ns) {
        suspicion_t *suspicion = g_queue_pop_head(&outages->suspicions);
        const lan_state_t *state = suspicion->state;
        if (state->delivered == suspicion->delivered && !state->outage->is_announced)
            announce_outage(outages->log, EVENT_LAN_DOWN, state->outage, suspicion->due_ns);
        g_free(suspicion);
    }
}
