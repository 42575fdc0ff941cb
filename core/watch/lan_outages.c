/* Notices a LAN that is down. What another LAN brings first is missed until this one delivers anything.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/lan_outages.h"

#include "core/watch/streak.h"

#define PATIENCE_NS NS_PER_S /* beyond its usual lag */

typedef struct {
    const lan_t *lan;
    int64_t delivered_ns, lag_ns;
    uint32_t steps_back; /* when it last delivered */
    streak_t streak;
    uint64_t streak_records;
    int64_t sure_ns,
        unsure_ns; /* the latest miss whose copy is overdue, and a later one whose copy may be on its way */
    uint64_t expected, delivered; /* records before the streak, and outside outages */
    int64_t suspected_ns; /* when it last was in this streak, or 0; the clock may be set back before that is
                             due */
    incident_t *outage;
} lan_state_t;

typedef struct {
    lan_state_t *state;
    int64_t due_ns;
    uint64_t delivered; /* then; it has changed if the streak is over */
} suspicion_t;

struct lan_outages {
    const state_t *dialogues;
    const journal_t *journal;
    GPtrArray *states; /* by the LAN's number */
    GQueue suspicions; /* the earliest first */
};

lan_outages_t *lan_outages_new(const state_t *dialogues, const journal_t *journal)
{
    lan_outages_t *outages = g_new(lan_outages_t, 1);
    *outages = (lan_outages_t){dialogues, journal, g_ptr_array_new_with_free_func(g_free), G_QUEUE_INIT};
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

static void announce_outage(const lan_outages_t *outages, event_kind_t kind, const incident_t *outage,
                            int64_t now_ns)
{
    announce(outages->journal, (event_t){.time_ns = now_ns,
                                         .span_ns = now_ns - outage->start_ns,
                                         .lan = outage->lan,
                                         .kind = (uint8_t)kind});
}

static void update_outage(const lan_state_t *state)
{
    state->outage->last_missed_ns = MAX(state->sure_ns, state->streak.first_ns);
    state->outage->missed_records = state->streak_records;
}

static void note_miss(lan_outages_t *outages, lan_state_t *state, const delivery_t *delivery)
{
    add_miss(&state->streak, delivery->frame, delivery->time_ns);
    state->streak_records++;
    if (ABS(delivery->time_ns - state->unsure_ns) > state->lag_ns + REORDERING_NS) {
        state->sure_ns = state->unsure_ns;
        state->unsure_ns = delivery->time_ns;
    }
    uint64_t lost = state->expected - MIN(state->delivered, state->expected);
    if (state->outage) {
        update_outage(state);
    } else if ((!state->suspected_ns || delivery->time_ns < state->suspected_ns - NS_PER_S) &&
               is_outage(&state->streak, state->lag_ns, lost, state->expected)) {
        suspicion_t *suspicion = g_new(suspicion_t, 1);
        *suspicion = (suspicion_t){state, delivery->time_ns + state->lag_ns + PATIENCE_NS, state->delivered};
        GList *before = outages->suspicions.tail;
        while (before && ((const suspicion_t *)before->data)->due_ns > suspicion->due_ns)
            before = before->prev;
        g_queue_insert_after(&outages->suspicions, before, suspicion);
        state->suspected_ns = delivery->time_ns;
    }
}

void lan_outages_note(lan_outages_t *outages, const path_t *path, const delivery_t *delivery,
                      const recognition_t *recognition)
{
    lan_state_t *own = state_of(outages, path->lan, delivery->time_ns);
    if (own->outage) {
        if (recognition->original->time_ns > own->unsure_ns)
            own->outage->last_missed_ns = own->unsure_ns;
        own->outage->end_ns = delivery->time_ns;
        own->outage->spans_step_back = own->steps_back != outages->dialogues->steps_back;
        announce_outage(outages, EVENT_LAN_BACK, own->outage, delivery->time_ns);
    } else {
        own->expected += own->streak_records;
    }
    *own = (lan_state_t){.lan = own->lan,
                         .steps_back = outages->dialogues->steps_back,
                         .delivered_ns = delivery->time_ns,
                         .lag_ns = recognition->is_lag_known
                                       ? recognition->lag_ns
                                       : MAX(delivery->time_ns - recognition->original->time_ns, 0),
                         .expected = own->expected + !recognition->is_copy,
                         .delivered = own->delivered + 1};
    for (unsigned i = 0; !recognition->is_copy && i < path->twins->count; i++) {
        if (path->twins->paths[i]->lan != path->lan)
            note_miss(outages, state_of(outages, path->twins->paths[i]->lan, delivery->time_ns), delivery);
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
        lan_state_t *state = suspicion->state;
        if (!state->outage && state->delivered == suspicion->delivered) {
            state->outage =
                open_incident(outages->journal, (incident_t){.kind = EVENT_LAN_DOWN,
                                                             .start_ns = state->delivered_ns,
                                                             .end_ns = NEVER_NS,
                                                             .first_missed_ns = state->streak.first_ns,
                                                             .lan = state->lan});
            update_outage(state);
            announce_outage(outages, EVENT_LAN_DOWN, state->outage, suspicion->due_ns);
        }
        g_free(suspicion);
    }
}
