/* Where the capture was blind.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/capture_loss.h"

#include "core/wire/nanoseconds.h"

/* Spots that are closer are kept as one, so that their count grows with time and not with packets. */
#define NEAREST_NS NS_PER_S

static blind_spot_t *spot_at(const GArray *spots, unsigned place)
{
    return &g_array_index(spots, blind_spot_t, place);
}

void add_blind_spot(blindness_t *blindness, blind_kind_t kind, blind_spot_t spot)
{
    if (!blindness->spots[kind])
        blindness->spots[kind] = g_array_new(false, false, sizeof spot);
    blindness->kinds |= 1U << kind;
    GArray *spots = blindness->spots[kind];
    blind_spot_t *last = spots->len && kind > BLIND_TAP ? spot_at(spots, spots->len - 1) : NULL;
    if (!last || spot.start_ns < last->start_ns || spot.start_ns > last->end_ns + NEAREST_NS) {
        g_array_append_val(spots, spot);
        return;
    }
    last->end_ns = MAX(last->end_ns, spot.end_ns);
    last->count += spot.count;
    last->records += spot.records;
    last->requests += spot.requests;
    last->last_serial = spot.last_serial;
    last->step_ns = MAX(last->step_ns, spot.step_ns);
}

void clear_blindness(blindness_t *blindness)
{
    for (blind_kind_t kind = 0; kind < BLIND_KINDS; kind++)
        g_clear_pointer(&blindness->spots[kind], g_array_unref);
}

static int by_loss_start(const void *first, const void *second)
{
    int64_t one = ((const blind_spot_t *)first)->start_ns;
    int64_t other = ((const blind_spot_t *)second)->start_ns;
    return (one > other) - (one < other);
}

void settle_blindness(blindness_t *blindness, int64_t from_ns, int64_t to_ns)
{
    blindness->selected_kinds = 0;
    blindness->from_ns = from_ns;
    blindness->to_ns = to_ns;
    for (blind_kind_t kind = 0; kind < BLIND_KINDS; kind++) {
        GArray *spots = blindness->spots[kind];
        blindness->records[kind] = blindness->requests[kind] = 0;
        if (spots && kind != BLIND_CLOCK)
            g_array_sort(spots, by_loss_start);
        for (unsigned i = 0; spots && i < spots->len; i++) {
            blind_spot_t *spot = spot_at(spots, i);
            spot->reach_ns = i ? MAX(spot_at(spots, i - 1)->reach_ns, spot->end_ns) : spot->end_ns;
            if (!is_in_selected_time(blindness, spot))
                continue;
            blindness->selected_kinds |= 1U << kind;
            blindness->records[kind] += spot->records;
            blindness->requests[kind] += spot->requests;
        }
    }
}

/* The first that reaches the time; for BLIND_CLOCK, the serial. */
static const blind_spot_t *first_reaching(const blindness_t *blindness, blind_kind_t kind, int64_t goal)
{
    const GArray *spots = blindness->spots[kind];
    unsigned count = spots ? spots->len : 0;
    unsigned low = 0;
    for (unsigned high = count; low < high;) {
        unsigned middle = low + (high - low) / 2;
        if ((kind == BLIND_CLOCK ? spot_at(spots, middle)->last_serial : spot_at(spots, middle)->reach_ns) <
            goal)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? spot_at(spots, low) : NULL;
}

const blind_spot_t *blind_spot_in(const blindness_t *blindness, blind_kind_t kind, int64_t from_ns,
                                  int64_t to_ns)
{
    const blind_spot_t *spot = first_reaching(blindness, kind, from_ns);
    return spot && spot->start_ns <= to_ns ? spot : NULL;
}

unsigned blind_kinds_in(const blindness_t *blindness, int64_t from_ns, int64_t to_ns)
{
    unsigned kinds = 0;
    for (blind_kind_t kind = 0; blindness->kinds && kind < BLIND_CLOCK; kind++)
        kinds |= blind_spot_in(blindness, kind, from_ns, to_ns) ? 1U << kind : 0;
    return kinds;
}

const blind_spot_t *step_back_after(const blindness_t *blindness, uint32_t serial)
{
    return first_reaching(blindness, BLIND_CLOCK, serial);
}

double hidden_records(const blindness_t *blindness, unsigned kinds)
{
    double count = 0;
    for (blind_kind_t kind = 0; kind < BLIND_KINDS; kind++)
        count += kinds >> kind & 1 ? blindness->records[kind] : 0;
    return count;
}

double hidden_requests(const blindness_t *blindness)
{
    double count = 0;
    for (blind_kind_t kind = 0; kind < BLIND_KINDS; kind++)
        count += blindness->requests[kind];
    return count;
}
