/* Calendar dates, worked out with GLib's GDate.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/dates.h"

#include "core/recording/encoding.h"

#include <glib.h>
#include <string.h>

static bool day_of(const unsigned date[3], unsigned last_year, int64_t *day)
{
    if (date[0] < 1970 || date[0] > last_year || date[1] > 12 || date[2] > 31 ||
        !g_date_valid_dmy((GDateDay)date[2], (GDateMonth)date[1], (GDateYear)date[0]))
        return false;
    GDate known_date;
    g_date_clear(&known_date, 1);
    g_date_set_dmy(&known_date, (GDateDay)date[2], (GDateMonth)date[1], (GDateYear)date[0]);
    *day = g_date_get_julian(&known_date) - JULIAN_DAY_OF_1970;
    return true;
}

bool midnight_of(unsigned year, unsigned month, unsigned day, int64_t *midnight_ns)
{
    const unsigned last_year = 2199; /* Nanoseconds since 1970 must fit in 64 bits. */
    int64_t days;
    if (!day_of((unsigned[]){year, month, day}, last_year, &days))
        return false;
    *midnight_ns = days * NS_PER_DAY;
    return true;
}

int64_t nearer_of(int64_t one_ns, int64_t other_ns, int64_t midnight_ns)
{
    const int64_t earliest_ns = midnight_ns - NS_PER_DAY; /* A local date may be one day behind UTC. */
    if ((one_ns < earliest_ns) != (other_ns < earliest_ns))
        return MAX(one_ns, other_ns);
    return ABS(one_ns - midnight_ns) <= ABS(other_ns - midnight_ns) ? one_ns : other_ns;
}

static bool take_numbers(const char **text, char separator, unsigned *numbers, size_t count)
{
    const char *next = *text;
    for (size_t i = 0; i < count; i++) {
        if (i && *next++ != separator)
            return false;
        size_t digits = strspn(next, DIGITS);
        if (!digits || digits > 4)
            return false;
        for (numbers[i] = 0; digits; digits--)
            numbers[i] = 10 * numbers[i] + (unsigned)(*next++ - '0');
    }
    *text = next;
    return true;
}

bool parse_date(const char *text, int64_t *day)
{
    unsigned date[3];
    return strlen(text) == strlen("2026-01-01") && take_numbers(&text, '-', date, 3) && !*text &&
           day_of(date, 2499, day);
}
