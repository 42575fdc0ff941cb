/* Notices a LAN that misses what another LAN delivers. A record counts as missed from the moment that another
 * LAN brings it, so the latest misses may only be copies that are still on their way.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/lan_outages.h"

#include "core/format/value_words.h"
#include "core/watch/streak.h"
#include "core/wire/reading.h"

#define COPY_WAIT_NS NS_PER_S /* How long a copy is waited for, beyond the LAN's usual lag. */

/* The key of a sender is its I007/010 and these two bits. IS_UNNAMED stands for a missing SAC/SIC. */
#define IS_CLIENT 0x10000
#define IS_UNNAMED 0x20000

/* A record that another LAN has delivered, and this one has not. */
typedef struct {
    uint32_t serial; /* It is 0 if there is no such record. */
    int64_t time_ns;
} missing_record_t;

/* What one LAN delivers from one sender, or from all senders together. */
typedef struct {
    lan_t cable; /* It names the source in events. For the whole LAN, it is a copy of the lan_t. */
    struct watched_lan *lan;
    bool is_sensor;
    /* The time of the latest arrival, and how far the LAN usually is behind the first. */
    int64_t arrived_ns, lag_ns;
    uint64_t arrivals;
    uint64_t expected; /* The count of records that were due before the streak, and outside incidents. */
    streak_t streak;
    uint64_t streak_records; /* The count of missed records in the streak, which itself counts packets. */
    /* The time of the latest miss whose copy is overdue, and of a later miss whose copy may still come. */
    int64_t confirmed_miss_ns, pending_miss_ns;
    uint32_t receiver;               /* The key of the station that the latest missed record was sent to. */
    int64_t checked_ns;              /* When a check of this streak was last planned; 0 if none was. */
    missing_record_t oldest, newest; /* The first and the last of the records that are missing on this LAN. */
    incident_t *outage;              /* It is NULL unless the source is part of an incident. */
} lan_source_t;

typedef struct watched_lan {
    lan_source_t whole;
    GHashTable *by_sender;     /* It maps a sender's key to its lan_source_t. */
    GPtrArray *senders;        /* It holds lan_source_t. */
    incident_t *latest_outage; /* It is NULL if there is no incident, or if the latest has ended. */
} watched_lan_t;

/* At `due_ns`, an outage of the source begins unless its streak has ended. The check is out of date if
 * `checked_ns` differs from that of the source. */
typedef struct {
    lan_source_t *source;
    int64_t due_ns, checked_ns;
} planned_check_t;

struct lan_outages {
    const watch_log_t *log;
    GPtrArray *lans; /* It holds watched_lan_t by the LAN's number, or NULL. */
    GQueue checks;   /* It holds planned_check_t, with the earliest first. */
    GStringChunk *names;
    int64_t last_record_ns;
};

static void free_watched_lan(void *data)
{
    watched_lan_t *lan = data;
    if (!lan)
        return;
    g_hash_table_unref(lan->by_sender);
    g_ptr_array_unref(lan->senders);
    g_free(lan);
}

lan_outages_t *lan_outages_new(const watch_log_t *log)
{
    lan_outages_t *outages = g_new(lan_outages_t, 1);
    *outages = (lan_outages_t){log, g_ptr_array_new_with_free_func(free_watched_lan), G_QUEUE_INIT,
                               g_string_chunk_new(256), 0};
    return outages;
}

void lan_outages_free(lan_outages_t *outages)
{
    g_ptr_array_unref(outages->lans);
    g_queue_clear_full(&outages->checks, g_free);
    g_string_chunk_free(outages->names);
    g_free(outages);
}

static watched_lan_t *watched_lan(lan_outages_t *outages, const lan_t *lan, int64_t now_ns)
{
    if (lan->number >= outages->lans->len)
        g_ptr_array_set_size(outages->lans, (int)lan->number + 1);
    watched_lan_t **watched = (watched_lan_t **)&outages->lans->pdata[lan->number];
    if (!*watched) {
        *watched = g_new(watched_lan_t, 1);
        **watched = (watched_lan_t){{.cable = *lan, .lan = *watched, .arrived_ns = now_ns},
                                    g_hash_table_new(NULL, NULL),
                                    g_ptr_array_new_with_free_func(g_free),
                                    NULL};
    }
    return *watched;
}

/* Where packets have no address, as in a recording, the sender's SAC/SIC names its cable. */
static lan_t cable_of_sender(const lan_outages_t *outages, const path_t *path, uint32_t key)
{
    if (path->sender_cable || key & IS_UNNAMED)
        return path->sender_cable ? *path->sender_cable : *path->lan;
    const text_t name = station_name((uint16_t)key);
    return (lan_t){.name = g_string_chunk_insert(outages->names, name.chars),
                   .number = path->lan->number,
                   .whole = path->lan};
}

static lan_source_t *sender_on(lan_outages_t *outages, const path_t *path, uint32_t key, int64_t now_ns)
{
    watched_lan_t *lan = watched_lan(outages, path->lan, now_ns);
    lan_source_t *sender = g_hash_table_lookup(lan->by_sender, GUINT_TO_POINTER(key));
    if (!sender) {
        sender = g_new(lan_source_t, 1);
        *sender = (lan_source_t){.cable = cable_of_sender(outages, path, key),
                                 .lan = lan,
                                 .is_sensor = !(key & IS_CLIENT),
                                 .arrived_ns = now_ns,
                                 .lag_ns = lan->whole.lag_ns};
        g_hash_table_insert(lan->by_sender, GUINT_TO_POINTER(key), sender);
        g_ptr_array_add(lan->senders, sender);
    }
    return sender;
}

static lan_source_t *sender_at(const watched_lan_t *lan, unsigned place)
{
    return lan->senders->pdata[place];
}

static void announce_about_lan(const lan_outages_t *outages, const incident_t *outage, event_kind_t kind,
                               int64_t now_ns)
{
    announce(outages->log, kind,
             (event_t){.time_ns = now_ns, .span_ns = now_ns - outage->start_ns, .lan = outage->lan});
}

/* With fewer misses, a sender may have lost packets by chance while the incident's cause lies elsewhere. */
static bool is_surely_cut_off(const lan_source_t *source)
{
    return source->streak.misses >= FEWEST_MISSES;
}

static void extend_certain_time(const lan_source_t *source, int64_t missed_ns)
{
    if (source->outage && is_surely_cut_off(source))
        source->outage->last_missed_ns = MAX(source->outage->last_missed_ns, missed_ns);
}

/* A source is part of the LAN's latest incident if it has delivered nothing since that began. */
static void join_latest_outage(lan_source_t *source)
{
    incident_t *outage = source->lan->latest_outage;
    if (!outage || source->outage ||
        source->arrived_ns > outage->first_missed_ns + source->lag_ns + REORDERING_NS)
        return;
    source->outage = outage;
    extend_certain_time(source, source->confirmed_miss_ns);
    if (source != &source->lan->whole) {
        outage->missed_records += source->streak_records;
        outage->senders += is_surely_cut_off(source);
    }
}

static void end_streak(lan_source_t *source)
{
    source->expected += source->outage ? 0 : source->streak_records;
    source->outage = NULL;
    source->streak.misses = 0;
    source->streak_records = 0;
    source->confirmed_miss_ns = source->pending_miss_ns = source->checked_ns = 0;
}

static void begin_outage(const lan_outages_t *outages, lan_source_t *source, int64_t now_ns)
{
    watched_lan_t *lan = source->lan;
    int64_t first_missed_ns = source->oldest.serial ? source->oldest.time_ns : source->streak.first_ns;
    incident_t *outage = lan->latest_outage =
        open_incident(outages->log, (incident_t){.kind = INCIDENT_LAN_DOWN,
                                                 .lan = &source->cable,
                                                 .start_ns = source->arrived_ns,
                                                 .end_ns = NEVER_NS,
                                                 .first_missed_ns = MAX(first_missed_ns, source->arrived_ns),
                                                 .last_missed_ns = source->streak.first_ns});
    join_latest_outage(&lan->whole);
    for (unsigned i = 0; i < lan->senders->len; i++) {
        if (sender_at(lan, i)->streak.misses)
            join_latest_outage(sender_at(lan, i));
    }
    if (lan->whole.outage == outage) {
        outage->lan = &lan->whole.cable;
        outage->start_ns = MIN(lan->whole.arrived_ns, outage->first_missed_ns);
    } else if (!lan->whole.outage) {
        /* This incident explains what the whole LAN has missed since, so that must not raise a second one. */
        lan->whole.streak_records = 0;
        end_streak(&lan->whole);
    }
    announce_about_lan(outages, outage, EVENT_LAN_DOWN, now_ns);
}

/* A host stops sending to a station that no longer answers ARP or TCP. Those misses belong to the receiver's
 * outage, and not to a second one. */
static incident_t *outage_of_receiver(const lan_source_t *sender)
{
    const lan_source_t *receiver =
        g_hash_table_lookup(sender->lan->by_sender, GUINT_TO_POINTER(sender->receiver));
    return receiver && sender != &sender->lan->whole ? receiver->outage : NULL;
}

static void plan_lan_check(lan_outages_t *outages, lan_source_t *source, int64_t now_ns)
{
    planned_check_t *check = g_new(planned_check_t, 1);
    *check = (planned_check_t){source, now_ns + source->lag_ns + COPY_WAIT_NS, now_ns};
    GList *before = outages->checks.tail;
    while (before && ((const planned_check_t *)before->data)->due_ns > check->due_ns)
        before = before->prev;
    g_queue_insert_after(&outages->checks, before, check);
    source->checked_ns = now_ns;
}

/* Returns whether the usual loss of `by` cannot explain the streak. A sender that has sent little shows
 * little of its usual loss, so a streak is also compared with the loss of the whole LAN. */
static bool is_unlikely(const streak_t *streak, const lan_source_t *by)
{
    return is_beyond_chance(streak, by->expected - MIN(by->arrivals, by->expected), by->expected);
}

static void count_miss(lan_outages_t *outages, lan_source_t *source, const arrival_t *arrival)
{
    int64_t now_ns = arrival->time_ns;
    add_miss(&source->streak, arrival->frame, now_ns);
    source->streak_records++;
    if (ABS(now_ns - source->pending_miss_ns) > source->lag_ns + REORDERING_NS) {
        source->confirmed_miss_ns = source->pending_miss_ns;
        source->pending_miss_ns = now_ns;
    }
    extend_certain_time(source, source->confirmed_miss_ns);
    /* If the capture's clock was set back, the check that was planned may not be due for a long time. */
    bool is_planned = source->checked_ns && now_ns >= source->checked_ns - NS_PER_S;
    if (!source->outage && !is_planned && is_long(&source->streak, source->lag_ns) &&
        is_unlikely(&source->streak, source) && is_unlikely(&source->streak, &source->lan->whole))
        plan_lan_check(outages, source, now_ns);
}

static void note_miss(lan_outages_t *outages, lan_source_t *sender, const arrival_t *arrival,
                      const recognition_t *recognition)
{
    lan_source_t *whole = &sender->lan->whole;
    /* A slower LAN may bring a record that this one lost before its latest arrival. That pause is over. */
    if (arrival->time_ns - recognition->lag_ns >= sender->arrived_ns - sender->lag_ns - REORDERING_NS) {
        sender->newest = (missing_record_t){recognition->original->serial, arrival->time_ns};
        sender->oldest = sender->oldest.serial ? sender->oldest : sender->newest;
    }
    join_latest_outage(sender);
    incident_t *outage = sender->outage ? sender->outage : outage_of_receiver(sender);
    if (outage == sender->outage) {
        bool was_surely_cut_off = is_surely_cut_off(sender);
        count_miss(outages, sender, arrival);
        if (outage) {
            outage->missed_records++;
            outage->senders += is_surely_cut_off(sender) && !was_surely_cut_off;
        }
    }
    if (!outage || outage == whole->outage)
        count_miss(outages, whole, arrival);
}

/* Returns how strongly the return of this sender shows that an incident is over. A client's request does not
 * show that the sensors' side of the LAN is back. */
static int weight_of_return(const lan_source_t *sender)
{
    return 2 * is_surely_cut_off(sender) + sender->is_sensor;
}

/* Ends the sender's incident, unless a sender with a higher weight_of_return() is still cut off. */
static void leave_outage(const lan_outages_t *outages, const lan_source_t *sender, int64_t now_ns)
{
    watched_lan_t *lan = sender->lan;
    incident_t *outage = sender->outage;
    for (unsigned i = 0; i < lan->senders->len; i++) {
        if (sender_at(lan, i)->outage == outage &&
            weight_of_return(sender_at(lan, i)) > weight_of_return(sender))
            return;
    }
    outage->end_ns = now_ns;
    announce_about_lan(outages, outage, EVENT_LAN_BACK, now_ns);
    if (lan->latest_outage == outage)
        lan->latest_outage = NULL;
    for (unsigned i = 0; i < lan->senders->len; i++) {
        if (sender_at(lan, i)->outage == outage && sender_at(lan, i) != sender)
            end_streak(sender_at(lan, i));
    }
}

static void count_arrival(const lan_outages_t *outages, lan_source_t *source, const arrival_t *arrival,
                          const recognition_t *recognition)
{
    int64_t sent_ns = recognition->original->time_ns;
    if (sent_ns > source->pending_miss_ns)
        extend_certain_time(source, source->pending_miss_ns);
    if (source->outage && source != &source->lan->whole) {
        source->outage->missed_records -=
            recognition->is_copy && source->streak_records && sent_ns >= source->pending_miss_ns;
        leave_outage(outages, source, arrival->time_ns);
    }
    source->expected += !recognition->is_copy;
    end_streak(source);
    source->arrivals++;
    source->arrived_ns = arrival->time_ns;
    source->lag_ns = recognition->is_lag_known ? recognition->lag_ns : MAX(arrival->time_ns - sent_ns, 0);
}

static bool is_overdue(const lan_source_t *sender, int64_t now_ns)
{
    return sender->oldest.serial && now_ns - sender->oldest.time_ns > sender->lag_ns + COPY_WAIT_NS;
}

static void pass_on_pause(const lan_outages_t *outages, const lan_source_t *sender, int64_t end_ns)
{
    if (outages->log->on_lan_pause)
        outages->log->on_lan_pause(&sender->cable, (period_t){sender->arrived_ns, end_ns},
                                   outages->log->user_data);
}

/* The time since the sender's last arrival counts as a pause if this arrival skips a record, or if one is
 * overdue. */
static void note_pause(const lan_outages_t *outages, lan_source_t *sender, int64_t now_ns,
                       const recognition_t *recognition)
{
    uint32_t serial = recognition->original->serial;
    bool is_overtaken = !recognition->is_copy && recognition->lag_ns > REORDERING_NS;
    bool skips_record = sender->oldest.serial && sender->oldest.serial < serial && !is_overtaken;
    if (skips_record || is_overdue(sender, now_ns))
        pass_on_pause(outages, sender, now_ns);
    else if (is_overtaken || sender->oldest.serial > serial)
        return;
    sender->oldest = sender->newest.serial > serial ? sender->newest : (missing_record_t){0};
}

/* `field` is I007/010 or I007/025. */
static uint32_t key_of_station(const record_t *record, const field_t *field, bool is_client)
{
    uint32_t station = IS_UNNAMED;
    record_value(record, field, &station);
    return station | (is_client ? IS_CLIENT : 0);
}

void lan_outages_note(lan_outages_t *outages, const path_t *path, const arrival_t *arrival,
                      const recognition_t *recognition)
{
    const record_t *record = arrival->record;
    uint32_t key = key_of_station(record, known.source, is_request(record->type));
    lan_source_t *sender = sender_on(outages, path, key, arrival->time_ns);
    outages->last_record_ns = arrival->time_ns;
    note_pause(outages, sender, arrival->time_ns, recognition);
    count_arrival(outages, &sender->lan->whole, arrival, recognition);
    count_arrival(outages, sender, arrival, recognition);
    for (unsigned i = 0; !recognition->is_copy && i < path->redundant->count; i++) {
        const path_t *other_path = path->redundant->paths[i];
        if (other_path->lan == path->lan)
            continue;
        lan_source_t *other = sender_on(outages, other_path, key, arrival->time_ns);
        other->receiver = key_of_station(record, known.destination, !is_request(record->type));
        note_miss(outages, other, arrival, recognition);
    }
}

void lan_outages_see_time(lan_outages_t *outages, int64_t now_ns)
{
    for (planned_check_t *check; (check = g_queue_peek_head(&outages->checks)) && check->due_ns <= now_ns;) {
        lan_source_t *source = check->source;
        if (source->checked_ns == check->checked_ns && !source->outage && !outage_of_receiver(source))
            begin_outage(outages, source, check->due_ns);
        source->checked_ns = source->checked_ns == check->checked_ns ? 0 : source->checked_ns;
        g_free(g_queue_pop_head(&outages->checks));
    }
}

void lan_outages_end(lan_outages_t *outages, int64_t now_ns)
{
    for (unsigned number = 0; number < outages->lans->len; number++) {
        const watched_lan_t *lan = outages->lans->pdata[number];
        for (unsigned i = 0; lan && i < lan->senders->len; i++) {
            if (is_overdue(sender_at(lan, i), now_ns))
                pass_on_pause(outages, sender_at(lan, i), outages->last_record_ns);
        }
    }
}
