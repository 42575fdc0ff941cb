/* Turns times of day into absolute times. Each unit gives one timestamp, from its wrapper or else from its
 * first record that has a time. A timestamp that jumps is compared with those of the following units.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/clock.h"

#include "core/wire/scan.h"
#include "fields/other_times.h"

#include <glib.h>

/* Two times agree if they are at most this far apart. */
#define AGREEMENT_NS (5 * NS_PER_S)
#define FEW_LATER_TIMES 6
#define MAX_LATER_TIMES 32
#define MOST_STEPS_AHEAD 256
/* After this many outliers in a row, the clock follows them. A live feed may have no later units to ask. */
#define OUTLIERS_TO_FOLLOW 3
/* The station id of the recorder's own times. No SAC/SIC gives this value. */
#define RECORDER 0x20000
#define LATEST_NS (INT64_C(8000000000) * NS_PER_S)

typedef struct {
    bool exists, is_request;
    uint8_t day; /* The recorder's day counter. */
    uint32_t station;
    int64_t ns; /* The time since midnight. */
} timestamp_t;

static timestamp_t timestamp_from(const uint8_t *time_of_day, const uint8_t *station)
{
    int64_t ns = time_of_day ? (int64_t)big_endian(time_of_day, 3) * (NS_PER_S / 128) : NS_PER_DAY;
    return (timestamp_t){
        .exists = ns < NS_PER_DAY, .station = station ? (uint32_t)big_endian(station, 2) + 1 : 0, .ns = ns};
}

static timestamp_t cat007_timestamp(span_t rest)
{
    for (record_t record; rest.length; rest = span_after(rest, record.length)) {
        timestamp_t stamp =
            timestamp_from(peek_shared_item(rest, &item_140), peek_shared_item(rest, &item_010));
        if (stamp.exists) {
            const uint8_t *type = peek_shared_item(rest, &item_410);
            stamp.is_request = type && is_request((message_type_t)*type);
            return stamp;
        }
        scan_record(rest, &record);
        if (record.fault.kind)
            break;
    }
    return (timestamp_t){0};
}

/* Reads the time of day from a record that is not CAT007. `items_before` gives the lengths of the items
 * before it, as fields/other_times.h describes. */
static timestamp_t other_category_timestamp(const char *items_before, span_t record)
{
    size_t fspec = fx_chain_length(record);
    size_t offset = fspec;
    size_t frn = 0;
    for (; fspec && items_before[frn] && offset < record.length; frn++) {
        if (!is_flagged(record.data, frn))
            continue;
        size_t octets = items_before[frn] == 'X'   ? fx_chain_length(span_after(record, offset))
                        : items_before[frn] == '-' ? 0
                                                   : (size_t)(items_before[frn] - '0');
        offset = octets ? offset + octets : record.length;
    }
    if (!fspec || offset + 3 > record.length || !is_flagged(record.data, frn))
        return (timestamp_t){0};
    return timestamp_from(record.data + offset, is_flagged(record.data, 0) ? record.data + fspec : NULL);
}

static timestamp_t timestamp_of(const unit_t *unit)
{
    if (unit->time_kind == TIME_OF_DAY)
        return (timestamp_t){.exists = true, .day = unit->day, .station = RECORDER, .ns = unit->time_ns};
    timestamp_t stamp = {0};
    for (span_t rest = unit->blocks; rest.length && !stamp.exists && unit->time_kind == TIME_NONE;) {
        block_t block = take_block(&rest);
        if (block.status == BLOCK_FRAMED && block.category == CATEGORY)
            stamp = cat007_timestamp(block_records(&block));
        else if (block.status == BLOCK_FRAMED && items_before_time[block.category])
            stamp = other_category_timestamp(items_before_time[block.category], block_records(&block));
    }
    return stamp;
}

/* The timestamps of the following units. They are read only when they are needed. */
typedef struct {
    unit_iterator_t upcoming;
    size_t count;
    timestamp_t stamps[MAX_LATER_TIMES];
} later_times_t;

static void read_later_times(later_times_t *later_times, size_t most)
{
    unit_t unit;
    for (int step = 0; step < MOST_STEPS_AHEAD && later_times->count < most &&
                       later_times->upcoming.next(later_times->upcoming.cursor, &unit);
         step++) {
        later_times->stamps[later_times->count] = timestamp_of(&unit);
        later_times->count += later_times->stamps[later_times->count].exists;
    }
}

static int64_t distance(int64_t one_ns, int64_t other_ns)
{
    return ABS(within_half_a_day(one_ns - other_ns));
}

static size_t slot_of_station(uint32_t id)
{
    return (id * 0x9e3779b1U >> 16) % STATION_SLOTS;
}

static station_clock_t *station_clock(recording_clock_t *clock, uint32_t id)
{
    station_clock_t *station = &clock->stations[slot_of_station(id)];
    if (station->id != id)
        *station = (station_clock_t){.id = id};
    return station;
}

/* Chooses the recording's first time: the earliest timestamp that has about the most others near it. A clock
 * that stands still gives little support, and a sensor's clock gives more than a client's. */
static const timestamp_t *choose_first_timestamp(const later_times_t *later_times)
{
    size_t best = 0;
    size_t most = 0;
    for (size_t i = 0; i < later_times->count; i++) {
        size_t support = 0;
        for (size_t k = 0; k < later_times->count; k++) {
            const timestamp_t *other = &later_times->stamps[k];
            int64_t apart_ns = distance(other->ns, later_times->stamps[i].ns);
            if (apart_ns <= (other->station == later_times->stamps[i].station ? NS_PER_HOUR : AGREEMENT_NS))
                support += !apart_ns           ? 1
                           : other->is_request ? MAX_LATER_TIMES
                                               : MAX_LATER_TIMES * MAX_LATER_TIMES;
        }
        if (support / 2 > most || !most) {
            best = i;
            most = support;
        }
    }
    return &later_times->stamps[best];
}

/* Decides whether the recording really jumps to a time that is far from the current one. Later times near the
 * new one confirm the jump, and later times that go on from the old one refute it. */
static bool is_jump_confirmed(recording_clock_t *clock, const timestamp_t *stamp,
                              const later_times_t *later_times, bool is_credible_alone)
{
    int64_t step_ns = within_half_a_day(stamp->ns - clock->now_ns);
    int64_t jump_ns = ABS(step_ns);
    bool has_support = false;
    for (size_t i = 0; i < later_times->count; i++) {
        const timestamp_t *other = &later_times->stamps[i];
        if (station_clock(clock, other->station)->is_offset && other->station != stamp->station)
            continue;
        int64_t from_now_ns = within_half_a_day(other->ns - clock->now_ns);
        int64_t beyond_ns = within_half_a_day(other->ns - stamp->ns);
        bool is_near = beyond_ns >= -AGREEMENT_NS / 2 &&
                       beyond_ns <= (step_ns > 0 ? NS_PER_HOUR : MIN(jump_ns / 2, NS_PER_HOUR));
        bool is_between = !is_near && from_now_ns >= -AGREEMENT_NS && from_now_ns < NS_PER_HOUR;
        if (is_between && (stamp->station != other->station || !has_support))
            return false;
        has_support |= is_near && other->ns != stamp->ns;
    }
    return has_support || is_credible_alone || clock->outliers >= OUTLIERS_TO_FOLLOW;
}

static void note_outlier(recording_clock_t *clock, const timestamp_t *stamp)
{
    int64_t apart_ns = distance(stamp->ns, clock->outlier_ns);
    clock->outliers = apart_ns > NS_PER_HOUR ? 1 : clock->outliers + (apart_ns > 0);
    clock->outlier_ns = stamp->ns;
}

static int64_t midnight_before(int64_t ns)
{
    return ns - ns % NS_PER_DAY;
}

/* Returns the time by the recorder's day counter, or by its time of day beyond 24 hours. That also gives the
 * right day after a gap of more than twelve hours. */
static int64_t counted_time(const recording_clock_t *clock, const timestamp_t *stamp)
{
    int days = days_between(clock->first_day, stamp->day);
    return clock->first_day_ns + MAX(days * NS_PER_DAY, midnight_before(stamp->ns)) + stamp->ns % NS_PER_DAY;
}

static bool is_day_count_confirmed(const recording_clock_t *clock, const timestamp_t *stamp,
                                   const later_times_t *later_times)
{
    if (!later_times->count)
        return stamp->ns < NS_PER_DAY;
    int64_t beyond_ns = counted_time(clock, &later_times->stamps[0]) - counted_time(clock, stamp);
    return stamp->ns < NS_PER_DAY ? beyond_ns >= -AGREEMENT_NS
                                  : stamp->ns < 2 * NS_PER_DAY && beyond_ns > 0 && beyond_ns < NS_PER_HOUR;
}

/* Returns the absolute time of a unit: its own if that is accepted, and otherwise a corrected one. */
static int64_t resolve_timestamp(recording_clock_t *clock, const timestamp_t *stamp,
                                 later_times_t *later_times)
{
    station_clock_t *station = station_clock(clock, stamp->station);
    int64_t step_ns = within_half_a_day(stamp->ns - clock->now_ns);
    int64_t counted_ns = stamp->station == RECORDER ? counted_time(clock, stamp) : 0;
    bool is_counted = counted_ns > clock->now_ns + step_ns && counted_ns >= clock->first_day_ns + NS_PER_DAY;
    if (!is_counted && ABS(step_ns) <= AGREEMENT_NS) {
        *station = (station_clock_t){.id = station->id, .agrees = true};
        clock->outliers = 0;
        return clock->now_ns + step_ns;
    }
    int64_t corrected_step_ns = within_half_a_day(step_ns + station->correction_ns);
    if (station->is_offset && ABS(corrected_step_ns) <= NS_PER_HOUR) {
        clock->corrected++;
        return clock->now_ns + MAX(corrected_step_ns, 0);
    }

    int64_t own_ns = midnight_before(clock->now_ns) + stamp->ns % NS_PER_DAY;
    bool passes_a_day = own_ns < clock->now_ns - NS_PER_DAY / 2;
    bool is_credible_alone = stamp->ns && (stamp->station == RECORDER || own_ns > clock->now_ns ||
                                           (step_ns > 0 && step_ns < NS_PER_HOUR));
    read_later_times(later_times, MAX_LATER_TIMES);
    note_outlier(clock, stamp);
    if (is_counted && is_day_count_confirmed(clock, stamp, later_times))
        return counted_ns;
    if (!is_counted && is_jump_confirmed(clock, stamp, later_times, is_credible_alone)) {
        station_clock(clock, stamp->station)->agrees = true;
        /* This is a late packet from the day before. */
        if (own_ns > clock->now_ns + NS_PER_DAY - NS_PER_HOUR)
            return own_ns - NS_PER_DAY;
        return own_ns + passes_a_day * NS_PER_DAY;
    }
    station = station_clock(clock, stamp->station);
    if (!station->agrees && stamp->station != RECORDER)
        *station = (station_clock_t){.id = station->id, .is_offset = true, .correction_ns = -step_ns};
    clock->corrected++;
    return clock->now_ns;
}

static bool all_agree(const later_times_t *later_times)
{
    for (size_t i = 1; i < later_times->count; i++) {
        if (ABS(later_times->stamps[i].ns - later_times->stamps[0].ns) > AGREEMENT_NS)
            return false;
    }
    return true;
}

/* Checks for the usual start, which needs no more timestamps: the times advance in small steps, and are not
 * all from clients. */
static bool runs_steadily(const later_times_t *later_times)
{
    bool has_sensor = false;
    for (size_t i = 0; i < later_times->count; i++)
        has_sensor |= !later_times->stamps[i].is_request;
    return has_sensor && later_times->stamps[later_times->count - 1].ns > later_times->stamps[0].ns &&
           all_agree(later_times);
}

static void start_clock(recording_clock_t *clock, const timestamp_t *stamp, later_times_t *later)
{
    later_times_t later_times = {later->upcoming, stamp->exists, {*stamp}};
    read_later_times(&later_times, FEW_LATER_TIMES);
    if (!runs_steadily(&later_times))
        read_later_times(&later_times, MAX_LATER_TIMES);
    for (size_t i = stamp->exists; i < later_times.count; i++)
        later->stamps[later->count++] = later_times.stamps[i];
    if (!later_times.count)
        return;
    const timestamp_t *opening =
        all_agree(&later_times) ? &later_times.stamps[0] : choose_first_timestamp(&later_times);
    int64_t first_ns = clock->first_midnight_ns + opening->ns % NS_PER_DAY;
    first_ns += first_ns < clock->earliest_ns ? NS_PER_DAY : 0;
    bool is_first_day_wrong = opening + 2 < later_times.stamps + later_times.count &&
                              opening[1].day == opening[2].day &&
                              ABS(opening[1].ns - opening->ns) <= AGREEMENT_NS;
    clock->first_day = opening[is_first_day_wrong].day;
    clock->first_day_ns = midnight_before(first_ns) - midnight_before(opening->ns);
    clock->now_ns = first_ns;
    clock->is_running = true;
}

void time_packet(recording_clock_t *clock, const unit_t *unit, unit_iterator_t upcoming,
                 recorded_packet_t *packet)
{
    const timestamp_t stamp = timestamp_of(unit);
    const uint64_t corrected = clock->corrected;
    const int64_t before_ns = clock->is_running ? clock->now_ns : 0;
    later_times_t later_times;
    later_times.upcoming = upcoming;
    later_times.count = 0;
    if (unit->time_kind == TIME_ABSOLUTE || unit->time_kind == TIME_SINCE_START) {
        clock->is_running = true;
        clock->has_dates |= unit->time_kind == TIME_ABSOLUTE;
        clock->now_ns = unit->time_ns + (unit->time_kind == TIME_SINCE_START ? clock->start_ns : 0);
        clock->now_ns = CLAMP(clock->now_ns, 0, LATEST_NS);
        clock->first_day_ns = midnight_before(clock->now_ns);
    } else if (!clock->is_running && (stamp.exists || !clock->has_looked_ahead)) {
        clock->has_looked_ahead = true;
        start_clock(clock, &stamp, &later_times);
    }
    int64_t time_ns = stamp.exists ? resolve_timestamp(clock, &stamp, &later_times) : clock->now_ns;
    time_ns = CLAMP(time_ns, clock->is_running ? 0 : clock->first_midnight_ns, LATEST_NS);
    clock->steps_back += time_ns < before_ns - AGREEMENT_NS;
    if (time_ns > clock->now_ns ||
        /* A packet that is only a little late does not set the clock back. */
        time_ns < clock->now_ns - AGREEMENT_NS)
        clock->now_ns = time_ns;
    packet->time_ns = time_ns;
    packet->has_recorder_time = unit->time_kind != TIME_NONE && clock->corrected == corrected;
}

void set_day_by_heading(recording_clock_t *clock, int64_t heading_ns)
{
    if (clock->is_running && clock->has_dates && ABS(heading_ns - clock->now_ns) < NS_PER_DAY / 2)
        return;
    clock->is_running = clock->has_looked_ahead = false;
    clock->has_dates = true;
    clock->now_ns = clock->first_midnight_ns = midnight_before(heading_ns);
    clock->earliest_ns = heading_ns - NS_PER_DAY / 2;
}

void restart_clock(recording_clock_t *clock, const int64_t *starts_ns, size_t count)
{
    int64_t one_ns = starts_ns[0] + clock->start_shift_ns;
    int64_t other_ns = starts_ns[count - 1] + clock->start_shift_ns;
    clock->start_ns = ABS(one_ns - clock->now_ns) <= ABS(other_ns - clock->now_ns) ? one_ns : other_ns;
}

static bool keeps_pace(int64_t wrapper_step_ns, int64_t own_step_ns)
{
    const int64_t tolerance = 4;
    return (wrapper_step_ns < 0) == (own_step_ns < 0) &&
           ABS(wrapper_step_ns) <= tolerance * ABS(own_step_ns) &&
           ABS(own_step_ns) <= tolerance * ABS(wrapper_step_ns);
}

/* A recorder's clock runs about as fast as a station's, whatever the offset between them. If the station's
 * clock is missing, stopped or erratic, it is enough that the recorder's clock has advanced since the
 * previous unit. */
void check_wrapper_time(time_check_t *check, const unit_t *unit)
{
    const int64_t shortest_step_ns = 10 * NS_PER_S; /* A shorter step may be mostly network delay. */
    const int64_t longest_pause_ns = 4 * NS_PER_HOUR;
    const int64_t pause_ns = within_half_a_day(unit->time_ns - check->last_ns);
    const timestamp_t own = timestamp_of(&(unit_t){.blocks = unit->blocks});
    time_pair_t *before = &check->pairs[slot_of_station(own.station)];
    check->last_ns = unit->time_ns;
    if (before->is_set && before->station != own.station)
        return;
    check->stations += !before->is_set;
    if (before->is_set) {
        const int64_t wrapper_step_ns = within_half_a_day(unit->time_ns - before->wrapper_ns);
        const int64_t own_step_ns =
            own.exists && before->has_own_time ? within_half_a_day(own.ns - before->own_ns) : 0;
        if (ABS(wrapper_step_ns) < shortest_step_ns && ABS(own_step_ns) < shortest_step_ns)
            return;
        const bool own_clock_runs = own_step_ns > 0 && own_step_ns <= NS_PER_HOUR;
        const bool is_plausible =
            keeps_pace(wrapper_step_ns, own_step_ns) ||
            (!own_clock_runs && pause_ns > -shortest_step_ns && pause_ns <= longest_pause_ns);
        check->plausible_steps += is_plausible;
        check->implausible_steps += !is_plausible;
    }
    *before = (time_pair_t){true, own.exists, own.station, unit->time_ns, own.ns};
}

/* One wrong time causes two implausible steps, and each station is allowed one wrong time. */
bool are_times_plausible(const time_check_t *check)
{
    return check->implausible_steps <= 2 * (check->stations + check->plausible_steps);
}
