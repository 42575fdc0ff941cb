/* Keeps the periods of capture loss, and finds those that overlap a given time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/capture_loss.h"

#include "core/wire/nanoseconds.h"

/* Periods that are closer together than this are joined, so that their number grows with time and not with
 * the number of packets. */
#define NEAREST_NS NS_PER_S

const char *const loss_remedies[LOSS_KINDS] = {
    [LOSS_FILE_GAP] = "add the files for the time that is missing, if there are any",
    [LOSS_PARALLEL_FILE] = "use --from and --to to choose a time that all files cover",
    [LOSS_DAMAGE] = "choose an undamaged part with --from and --to, or record again",
    [LOSS_SNAP_LENGTH] = "capture whole packets (-s 0)",
    [LOSS_DROPS] = "capture with a larger buffer (-B) or a capture filter",
    [LOSS_TCP_HOLE] = "use the file as it was captured, or capture with a larger buffer (-B)",
    [LOSS_FRAGMENTS] = "if your capture filter names a port, add 'or (ip[6:2] & 0x1fff != 0) or ip6[6] == "
                       "44' to it. Otherwise the link itself may be losing fragments",
    [LOSS_UNDECODED] = "give --skip-before and --skip-after if the datagrams have a prefix or a trailer, or "
                       "else -d udp.port==PORT,asterix007",
    [LOSS_CLOCK_SET_BACK] = "capture again, and do not set the clock during the capture",
};

static capture_loss_t *loss_at(const GArray *by_kind, unsigned index)
{
    return &g_array_index(by_kind, capture_loss_t, index);
}

void add_capture_loss(capture_losses_t *capture_losses, loss_kind_t kind, capture_loss_t loss)
{
    if (!capture_losses->by_kind[kind])
        capture_losses->by_kind[kind] = g_array_new(false, false, sizeof loss);
    capture_losses->kinds |= 1U << kind;
    GArray *by_kind = capture_losses->by_kind[kind];
    capture_loss_t *last =
        by_kind->len && kind > LOSS_PARALLEL_FILE ? loss_at(by_kind, by_kind->len - 1) : NULL;
    if (!last || loss.start_ns < last->start_ns || loss.start_ns > last->end_ns + NEAREST_NS) {
        g_array_append_val(by_kind, loss);
        return;
    }
    last->end_ns = MAX(last->end_ns, loss.end_ns);
    last->count += loss.count;
    last->records += loss.records;
    last->requests += loss.requests;
    last->last_serial = loss.last_serial;
    last->step_ns = MAX(last->step_ns, loss.step_ns);
}

void clear_capture_losses(capture_losses_t *capture_losses)
{
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++)
        g_clear_pointer(&capture_losses->by_kind[kind], g_array_unref);
}

static int by_loss_start(const void *first, const void *second)
{
    int64_t one = ((const capture_loss_t *)first)->start_ns;
    int64_t other = ((const capture_loss_t *)second)->start_ns;
    return (one > other) - (one < other);
}

void sort_capture_losses(capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns)
{
    capture_losses->selected_kinds = 0;
    capture_losses->from_ns = from_ns;
    capture_losses->to_ns = to_ns;
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++) {
        GArray *by_kind = capture_losses->by_kind[kind];
        capture_losses->records[kind] = capture_losses->requests[kind] = 0;
        if (by_kind && kind != LOSS_CLOCK_SET_BACK)
            g_array_sort(by_kind, by_loss_start);
        for (unsigned i = 0; by_kind && i < by_kind->len; i++) {
            capture_loss_t *loss = loss_at(by_kind, i);
            loss->latest_end_ns =
                i ? MAX(loss_at(by_kind, i - 1)->latest_end_ns, loss->end_ns) : loss->end_ns;
            if (!is_in_selected_time(capture_losses, loss))
                continue;
            capture_losses->selected_kinds |= 1U << kind;
            capture_losses->records[kind] += loss->records;
            capture_losses->requests[kind] += loss->requests;
        }
    }
}

/* Returns the first period that ends at or after `goal`, or NULL. `goal` is a time, except for
 * LOSS_CLOCK_SET_BACK, where it is a record's serial number. */
static const capture_loss_t *first_ending_after(const capture_losses_t *capture_losses, loss_kind_t kind,
                                                int64_t goal)
{
    const GArray *by_kind = capture_losses->by_kind[kind];
    unsigned count = by_kind ? by_kind->len : 0;
    unsigned low = 0;
    for (unsigned high = count; low < high;) {
        unsigned middle = low + (high - low) / 2;
        if ((kind == LOSS_CLOCK_SET_BACK ? loss_at(by_kind, middle)->last_serial
                                         : loss_at(by_kind, middle)->latest_end_ns) < goal)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? loss_at(by_kind, low) : NULL;
}

const capture_loss_t *capture_loss_in(const capture_losses_t *capture_losses, loss_kind_t kind,
                                      int64_t from_ns, int64_t to_ns)
{
    const capture_loss_t *loss = first_ending_after(capture_losses, kind, from_ns);
    return loss && loss->start_ns <= to_ns ? loss : NULL;
}

unsigned loss_kinds_in(const capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns)
{
    unsigned kinds = 0;
    for (loss_kind_t kind = 0; capture_losses->kinds && kind < LOSS_CLOCK_SET_BACK; kind++)
        kinds |= capture_loss_in(capture_losses, kind, from_ns, to_ns) ? 1U << kind : 0;
    return kinds;
}

const capture_loss_t *step_back_after(const capture_losses_t *capture_losses, uint32_t serial)
{
    return first_ending_after(capture_losses, LOSS_CLOCK_SET_BACK, serial);
}

double hidden_records(const capture_losses_t *capture_losses, unsigned kinds)
{
    double count = 0;
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++)
        count += kinds >> kind & 1 ? capture_losses->records[kind] : 0;
    return count;
}

double hidden_requests(const capture_losses_t *capture_losses)
{
    double count = 0;
    for (loss_kind_t kind = 0; kind < LOSS_KINDS; kind++)
        count += capture_losses->requests[kind];
    return count;
}
