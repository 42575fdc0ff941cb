/* Reads a date and time by a format, and converts it to nanoseconds.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/time_format.h"

#include "core/recording/encoding.h"

#include <string.h>

static bool take_number(const char **text, size_t fewest, size_t most, unsigned *number)
{
    size_t digits = 0;
    for (*number = 0; digits < most && g_ascii_isdigit((*text)[digits]); digits++)
        *number = 10 * *number + (unsigned)((*text)[digits] - '0');
    *text += digits;
    return digits >= fewest;
}

/* Reads a name by its first three letters, and skips its other letters. `names` has three letters for each
 * name, and the first name has the number 1. */
static bool take_name(const char **text, const char *names, unsigned *number)
{
    for (*number = 1; *names; names += 3, ++*number) {
        if (g_ascii_strncasecmp(*text, names, 3) == 0) {
            while (g_ascii_isalpha(**text))
                ++*text;
            return true;
        }
    }
    return false;
}

bool take_fraction_digits(const char **text, int64_t *ns)
{
    size_t digits = strspn(*text, DIGITS);
    *ns = 0;
    for (size_t i = 0; i < 9; i++)
        *ns = 10 * *ns + (i < digits ? (*text)[i] - '0' : 0);
    *text += digits;
    return digits;
}

static bool take_word(const char **text, const char *word)
{
    size_t length = strlen(word);
    bool is_there = g_ascii_strncasecmp(*text, word, length) == 0 && !g_ascii_isalnum((*text)[length]);
    *text += is_there ? length : 0;
    return is_there;
}

bool take_half_day(const char **text, char *half_day)
{
    *half_day = (char)(take_word(text, "am") || take_word(text, "a.m.")   ? 'a'
                       : take_word(text, "pm") || take_word(text, "p.m.") ? 'p'
                                                                          : 0);
    return *half_day;
}

/* Reads an offset from UTC, such as +1, +01, +0100, +01:00 or -3:30. */
static bool take_offset(const char **text, int64_t *zone_ns)
{
    const char *next = *text + 1;
    unsigned hours;
    unsigned minutes = 0;
    if ((**text != '+' && **text != '-') || !take_number(&next, 1, 2, &hours))
        return false;
    next += next[0] == ':' && strspn(next + 1, DIGITS) == 2;
    if ((g_ascii_isdigit(*next) && !take_number(&next, 2, 2, &minutes)) || g_ascii_isalnum(*next) ||
        (*next == '-' && g_ascii_isxdigit(next[1])) || hours > 14 || minutes > 59)
        return false;
    *zone_ns = (int64_t)(hours * 60 + minutes) * 60 * NS_PER_S * (**text == '-' ? -1 : 1);
    *text = next;
    return true;
}

/* Only zone names that have a single meaning are known. */
bool take_zone(const char **text, int64_t *zone_ns)
{
    static const struct {
        const char *name;
        int hours;
    } zones[] = {{"Z", 0},    {"UTC", 0},  {"GMT", 0},  {"WET", 0}, {"CET", 1},   {"CEST", 2}, {"MEZ", 1},
                 {"MESZ", 2}, {"EET", 2},  {"EEST", 3}, {"MSK", 3}, {"JST", 9},   {"KST", 9},  {"EDT", -4},
                 {"MDT", -6}, {"PDT", -7}, {"HKT", 8},  {"SGT", 8}, {"AEST", 10}, {"AEDT", 11}};
    for (size_t i = 0; i < G_N_ELEMENTS(zones) && g_ascii_isalpha(**text); i++) {
        if (take_word(text, zones[i].name)) {
            *zone_ns = zones[i].hours * NS_PER_HOUR;
            if (!zones[i].hours)
                take_offset(text, zone_ns);
            return true;
        }
    }
    return take_offset(text, zone_ns);
}

static bool take_directive(const char **text, char directive, time_fields_t *fields)
{
    unsigned number;
    fields->has_year |= directive == 'Y' || directive == 'y';
    switch (directive) {
    case 'Y':
        return take_number(text, 4, 4, &fields->year);
    case 'y':
        return take_number(text, 2, 2, &number) && (fields->year = number + (number < 70 ? 2000 : 1900));
    case 'm':
        return take_number(text, 1, 2, &fields->month) && fields->month;
    case 'b':
    case 'B':
        return take_name(text, "JanFebMarAprMayJunJulAugSepOctNovDec", &fields->month);
    case 'a':
    case 'A':
        return take_name(text, "MonTueWedThuFriSatSun", &number);
    case 'd':
    case 'e':
        return take_number(text, 1, 2, &fields->day) && fields->day;
    case 'j':
        return take_number(text, 1, 3, &fields->day_of_year) && fields->day_of_year;
    case 'H':
    case 'I':
        return take_number(text, 1, 2, &fields->hour);
    case 'M':
        return take_number(text, 2, 2, &fields->minute);
    case 'S':
        return take_number(text, 2, 2, &fields->second);
    case 'f':
        return take_fraction_digits(text, &fields->fraction_ns);
    case 'p':
        return take_half_day(text, &fields->half_day);
    case 'z':
    case 'Z':
        return take_zone(text, &fields->zone_ns);
    case 'F':
        return take_formatted(text, "%Y-%m-%d", fields);
    case 'T':
        return take_formatted(text, "%H:%M:%S", fields);
    case 's':
        for (number = 0; number < 10 && g_ascii_isdigit(**text); number++)
            fields->seconds_count = 10 * fields->seconds_count + *(*text)++ - '0';
        return fields->has_seconds_count = number;
    default:
        return **text == directive && ++*text;
    }
}

bool take_formatted(const char **text, const char *format, time_fields_t *fields)
{
    for (; *format; format++) {
        if (*format == ' ')
            *text += strspn(*text, " ");
        else if (*format == '%' ? !take_directive(text, *++format, fields) : **text != *format || !++*text)
            return false;
    }
    return true;
}

const char *fault_in_time_format(const char *format)
{
    bool has_clock = false;
    for (const char *next = format; (next = strchr(next, '%')); next += 2) {
        if (!next[1] || !strchr("YymbBaAdejHIMSfpzZFTs%", next[1]))
            return "knows only %Y %y %m %b %d %j %a %H %I %M %S %f %p %z %s %F %T and %%";
        has_clock |= strchr("HITs", next[1]) != NULL;
    }
    return has_clock ? NULL : "needs %H, %I, %T or %s";
}

static bool midnight_in(unsigned year, const time_fields_t *fields, int64_t *midnight_ns)
{
    if (!fields->day_of_year)
        return midnight_of(year, fields->month, fields->day, midnight_ns);
    bool is_valid = fields->day_of_year <= 366 && midnight_of(year, 1, 1, midnight_ns);
    *midnight_ns += is_valid ? (fields->day_of_year - 1) * NS_PER_DAY : 0;
    return is_valid;
}

/* A date without a year gets the year that brings it nearest to the previous line. The first line gets the
 * year of the user's date, unless it is within a week of that date across New Year. */
static bool find_midnight(date_context_t *dates, const time_fields_t *fields, int64_t *midnight_ns)
{
    if (fields->has_year)
        return midnight_in(fields->year, fields, midnight_ns);
    const unsigned near_year = 1970 + (unsigned)((dates->near_ns / NS_PER_DAY * 4 + 2) / 1461);
    bool is_found = false;
    for (unsigned year = near_year - 1; year <= near_year + 1; year++) {
        int64_t each_ns = 0;
        if (midnight_in(year, fields, &each_ns) &&
            (!is_found || ABS(each_ns - dates->near_ns) < ABS(*midnight_ns - dates->near_ns))) {
            *midnight_ns = each_ns;
            is_found = true;
        }
    }
    if (is_found && dates->has_date && !dates->has_read_date &&
        ABS(*midnight_ns - dates->near_ns) > 7 * NS_PER_DAY)
        midnight_in(near_year, fields, midnight_ns);
    dates->has_guessed_year |= !dates->has_date;
    return is_found;
}

void compute_time(date_context_t *dates, const time_fields_t *fields, line_time_t *time)
{
    const int64_t longest_count = 366 * NS_PER_DAY / NS_PER_S;
    const int64_t latest_count = INT64_C(7000000000);
    const bool has_date = fields->month || fields->day || fields->day_of_year;
    const unsigned hour = fields->half_day && fields->hour <= 12
                              ? fields->hour % 12 + 12 * (fields->half_day == 'p')
                              : fields->hour;
    int64_t midnight_ns = 0;
    if (hour > 23 || fields->minute > 59 || fields->second > 60 || fields->seconds_count > latest_count ||
        (has_date && !find_midnight(dates, fields, &midnight_ns))) {
        time->problem = "has an impossible date or time" TAKES_FORMAT;
        return;
    }
    time->ns =
        (fields->seconds_count + (int64_t)(hour * 60 + fields->minute) * 60 + fields->second) * NS_PER_S +
        fields->fraction_ns + midnight_ns - fields->zone_ns;
    time->kind = has_date || fields->seconds_count > longest_count ? TIME_ABSOLUTE
                 : fields->has_seconds_count                       ? TIME_SINCE_START
                                                                   : TIME_OF_DAY;
    time->ns = time->kind == TIME_OF_DAY ? (time->ns + NS_PER_DAY) % NS_PER_DAY : MAX(time->ns, 0);
    dates->has_read_date |= time->kind == TIME_ABSOLUTE;
    dates->near_ns = time->kind == TIME_ABSOLUTE ? time->ns : dates->near_ns;
}

line_time_t find_by_format(date_context_t *dates, const char *text)
{
    for (const char *start = text; *start; start++) {
        time_fields_t fields = {0};
        const char *end = start;
        if ((start > text && g_ascii_isdigit(start[-1]) && g_ascii_isdigit(*start)) ||
            !take_formatted(&end, dates->format, &fields))
            continue;
        /* A fraction is read even if the format ends with the seconds, so that it is not left to be taken for
         * hex. */
        if (!fields.fraction_ns && end[0] == '.' && g_ascii_isdigit(end[1]) && ++end)
            take_fraction_digits(&end, &fields.fraction_ns);
        line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
        compute_time(dates, &fields, &time);
        return time;
    }
    return (line_time_t){0};
}
