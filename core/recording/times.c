/* Dates and times as people and programs write them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/times.h"

#include <glib.h>
#include <string.h>

#define DIGITS "0123456789"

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
    const unsigned last_year = 2199; /* nanoseconds since 1970 must fit in 64 bits */
    int64_t days;
    if (!day_of((unsigned[]){year, month, day}, last_year, &days))
        return false;
    *midnight_ns = days * NS_PER_DAY;
    return true;
}

bool take_numbers(const char **text, char separator, unsigned *numbers, size_t count)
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

static bool take_date(const char **text, int64_t *midnight_ns)
{
    const char *next = *text;
    unsigned date[3];
    if (!(take_numbers(&next, '-', date, 3) || take_numbers(&next, '/', date, 3)) ||
        !midnight_of(date[0], date[1], date[2], midnight_ns))
        return false;
    *text = next;
    return true;
}

bool parse_date(const char *text, int64_t *day)
{
    unsigned date[3];
    return strlen(text) == strlen("2026-01-01") && take_numbers(&text, '-', date, 3) && !*text &&
           day_of(date, 2499, day);
}

/* After a comma, only three or six digits are a fraction: in a CSV file the hex comes there. */
static int64_t take_fraction(const char **text)
{
    const char *next = *text;
    size_t digits = *next ? strspn(next + 1, DIGITS) : 0;
    if (!digits || (*next != '.' &&
                    !(*next == ',' && (digits == 3 || digits == 6) && !g_ascii_isalpha(next[1 + digits]))))
        return 0;
    int64_t ns = 0;
    for (size_t i = 0; i < 9; i++)
        ns = 10 * ns + (i < digits ? next[1 + i] - '0' : 0);
    *text += 1 + digits;
    return ns;
}

/* How far local time is ahead of UTC. */
static int64_t take_zone(const char **text)
{
    const char *next = *text + 1;
    unsigned parts[2] = {0};
    if (**text == 'Z' || **text == 'z')
        *text = next;
    if (next == *text || (**text != '+' && **text != '-'))
        return 0;
    if (!take_numbers(&next, ':', parts, 2)) {
        size_t digits = strspn(next, DIGITS);
        if ((digits != 2 && digits != 4) || !take_numbers(&next, ':', parts, 1))
            return 0;
        parts[1] = digits == 4 ? parts[0] % 100 : 0;
        parts[0] /= digits == 4 ? 100 : 1;
    }
    int64_t ns = (parts[0] * 60 + parts[1]) * (60 * NS_PER_S) * (**text == '-' ? -1 : 1);
    *text = next;
    return ns;
}

time_kind_t take_time(const char **text, int64_t *time_ns)
{
    const char *next = *text;
    if (strspn(next, DIGITS) == 10 && next[10] == '.' && next[0] < '7') {
        *text += 10;
        *time_ns = (int64_t)g_ascii_strtoull(next, NULL, 10) * NS_PER_S + take_fraction(text);
        return TIME_ABSOLUTE;
    }
    int64_t midnight_ns = 0;
    bool has_date = take_date(&next, &midnight_ns);
    if (has_date && (!*next || !strchr("Tt _,;\t", *next++)))
        return TIME_NONE;
    unsigned clock[3];
    if (!take_numbers(&next, ':', clock, 3) || clock[0] > 23 || clock[1] > 59 || clock[2] > 60 ||
        g_ascii_isxdigit(*next) || (next[0] == ':' && g_ascii_isxdigit(next[1])))
        return TIME_NONE;
    *time_ns = ((clock[0] * 60 + clock[1]) * 60 + clock[2]) * NS_PER_S + take_fraction(&next);
    *time_ns += midnight_ns - take_zone(&next);
    *time_ns = has_date ? MAX(*time_ns, 0) : (*time_ns % NS_PER_DAY + NS_PER_DAY) % NS_PER_DAY;
    *text = next;
    return has_date ? TIME_ABSOLUTE : TIME_OF_DAY;
}
