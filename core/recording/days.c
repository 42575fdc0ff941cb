/* Places recordings on days, each by its neighbour in the order of their names.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/days.h"

#include "core/recording/dates.h"

#include <glib.h>
#include <string.h>

/* A file continues another if it begins at most this long after the other's end. */
#define MAX_JOIN_GAP_NS (60 * NS_PER_S)
/* A file also continues another if it begins at most this long before the other's end. */
#define OVERLAP_NS (5 * NS_PER_S)
/* If day counters differ by more than this, the counter may have restarted with a new month. */
#define LONGEST_SURE_COUNT 7

/* Compares like strcmp(), but runs of digits count as numbers, so 9 comes before 10. */
static int compare_naturally(const char *one, const char *other)
{
    while (*one && *other) {
        if (g_ascii_isdigit(*one) && g_ascii_isdigit(*other)) {
            one += strspn(one, "0");
            other += strspn(other, "0");
            size_t digits = strspn(one, "0123456789");
            size_t other_digits = strspn(other, "0123456789");
            int order = digits == other_digits ? strncmp(one, other, digits) : digits < other_digits ? -1 : 1;
            if (order)
                return order;
            one += digits;
            other += digits;
        } else if (*one == *other) {
            one++;
            other++;
        } else {
            break;
        }
    }
    return (unsigned char)*one - (unsigned char)*other;
}

static int64_t day_of(int64_t ns)
{
    return ns / NS_PER_DAY - (ns % NS_PER_DAY < 0);
}

/* Returns the first moment at or after `from_ns` that has the same time of day as `ns`. */
static int64_t next_with_time_of_day(int64_t ns, int64_t from_ns)
{
    return ns - day_of(ns - from_ns) * NS_PER_DAY;
}

/* Returns the time at which `next` begins, assuming that the times of `file` need no shift. */
static int64_t start_after(const dating_t *file, const dating_t *next, bool *is_guessed)
{
    const int64_t after_ns = next_with_time_of_day(next->first_ns, file->last_ns - OVERLAP_NS);
    const bool goes_on = after_ns - file->last_ns <= MAX_JOIN_GAP_NS;
    /* Some recorders leave the day counter at 0. */
    if (file->source == DAY_COUNTED && next->source == DAY_COUNTED &&
        (file->day_number || next->day_number)) {
        int days = days_between(file->day_number, next->day_number);
        int64_t counted_ns =
            next_with_time_of_day(next->first_ns, (day_of(file->first_ns) + days) * NS_PER_DAY);
        *is_guessed = ABS(days) > LONGEST_SURE_COUNT && !goes_on;
        return ABS(days) > LONGEST_SURE_COUNT && goes_on ? after_ns : counted_ns;
    }
    /* A file that begins during the other, or shortly before it, is probably another line of the same
     * period. */
    const int64_t beside_ns = next_with_time_of_day(next->first_ns, file->first_ns - NS_PER_HOUR);
    *is_guessed = !goes_on;
    if (goes_on || beside_ns <= file->last_ns)
        return goes_on ? after_ns : beside_ns;
    const int64_t same_day_ns = next_with_time_of_day(next->first_ns, day_of(file->last_ns) * NS_PER_DAY);
    return same_day_ns < file->last_ns - NS_PER_DAY / 2 ? after_ns : same_day_ns;
}

static void place_by(dating_t *file, const dating_t *neighbour, bool comes_first)
{
    if (file->source == DAY_TIMELESS)
        file->shift_ns =
            (comes_first ? neighbour->first_ns : neighbour->last_ns) + neighbour->shift_ns - file->first_ns;
    else if (comes_first)
        file->shift_ns =
            neighbour->first_ns + neighbour->shift_ns - start_after(file, neighbour, &file->is_guessed);
    else
        file->shift_ns =
            start_after(neighbour, file, &file->is_guessed) + neighbour->shift_ns - file->first_ns;
}

static int by_name(const void *one, const void *other, void *unused G_GNUC_UNUSED)
{
    return compare_naturally((*(dating_t *const *)one)->name, (*(dating_t *const *)other)->name);
}

static int by_day(const void *one, const void *other, void *unused G_GNUC_UNUSED)
{
    const dating_t *first = *(dating_t *const *)one;
    const dating_t *second = *(dating_t *const *)other;
    int64_t days = day_of(first->first_ns + first->shift_ns) - day_of(second->first_ns + second->shift_ns);
    return (days > 0) - (days < 0);
}

static bool can_be_reference(const dating_t *file, bool by_known_days)
{
    return file->source == DAY_KNOWN ? by_known_days : file->source != DAY_TIMELESS;
}

/* Places all other files, working outwards in both directions from files[anchor]. */
static void place_from(dating_t **files, size_t count, size_t anchor, bool by_known_days)
{
    for (int step = -1; step <= 1; step += 2) {
        const dating_t *neighbour = files[anchor];
        for (size_t i = anchor + (size_t)step; i < count; i += (size_t)step) {
            if (files[i]->source != DAY_KNOWN)
                place_by(files[i], neighbour, step < 0);
            neighbour = can_be_reference(files[i], by_known_days) ? files[i] : neighbour;
        }
    }
}

/* Shifts the files without a known day so that the earliest of them begins on `first_day`. */
static void keep_first_day(dating_t **files, size_t count, int64_t first_day)
{
    int64_t earliest = first_day;
    for (size_t i = 0; i < count; i++) {
        if (files[i]->source != DAY_KNOWN)
            earliest = MIN(earliest, day_of(files[i]->first_ns + files[i]->shift_ns));
    }
    for (size_t i = 0; i < count; i++)
        files[i]->shift_ns += files[i]->source != DAY_KNOWN ? (first_day - earliest) * NS_PER_DAY : 0;
}

void place_on_days(GPtrArray *datings, bool is_first_day_named)
{
    g_ptr_array_sort_with_data(datings, by_name, NULL);
    dating_t **files = (dating_t **)datings->pdata;
    const size_t count = datings->len;
    size_t anchor = is_first_day_named ? count : 0;
    while (anchor < count && files[anchor]->source != DAY_KNOWN)
        anchor++;
    const bool by_known_days = anchor < count;
    for (anchor = by_known_days ? anchor : 0;
         anchor < count && !can_be_reference(files[anchor], by_known_days);)
        anchor++;
    if (anchor < count)
        place_from(files, count, anchor, by_known_days);
    if (anchor < count && !by_known_days)
        keep_first_day(files, count, day_of(files[anchor]->first_ns));
    g_ptr_array_sort_with_data(datings, by_day, NULL);
}
