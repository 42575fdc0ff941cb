/* Finds the time in a line of a log. In this file, the clock is the h:mm:ss part of a time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/line_time.h"

#include "core/recording/text/hex_syntax.h"

#include <glib.h>
#include <string.h>

#define LONGEST_DATE 32

/* Compiles a pattern at its first use, and keeps it in *regex. */
static GRegex *compiled(GRegex **regex, const char *pattern)
{
    if (!*regex)
        *regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_OPTIMIZE | G_REGEX_CASELESS, 0, NULL);
    return *regex;
}

/* Checks the text after the clock for a word like a zone name, for a short signed number that could be a zone
 * or a signal level, or for a zone or PM after other characters. */
static bool may_have_unread_zone(const char *text)
{
    static GRegex *ending;
    return g_regex_match(
        compiled(
            &ending,
            "^ "
            "(?-i)(?!(OUT|GET|PUT|SET|PKT|CAT|DST|NET|RST|INT|EXT|DAT|EVT|TXT|TEST|HOST|POST|PORT|SENT|"
            "LOST|UART|INIT|CRIT) )"
            "[A-Z]{2,3}T |^ [+-](0?\\d|1[0-4]) "
            "|^\\W{1,4}([+-]\\d\\d:?[034][05]|(UTC|GMT)[+-]\\d+(:\\d\\d)?|[CE]ES?T|[AP]M|[ap]m)\\b(?![-:])"
            "|^\\W{1,4}(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[A-Z]"),
        text, 0, NULL);
}

/* Checks whether a year, or a day and a month, stands just before the clock. */
static bool may_end_in_date(const char *text, const char *clock)
{
    static GRegex *beginning;
    return clock > text &&
           g_regex_match_full(
               compiled(&beginning, "((?<![\\w.:/-])(20\\d\\d|\\d\\d?[-/.]\\d\\d\\.?)|^[IWEF][01]\\d{3}) +$"),
               text, clock - text, 0, 0, NULL, NULL);
}

static bool begins_word(const char *text, const char *place)
{
    return place == text || !g_ascii_isalnum(place[-1]);
}

static bool is_octet(const char *text, const char *place)
{
    return place >= text && begins_word(text, place) && g_ascii_isxdigit(place[0]) &&
           g_ascii_isxdigit(place[1]) && !g_ascii_isalnum(place[2]);
}

static bool is_in_ipv6_address(const char *text, const char *place)
{
    const ptrdiff_t longest_address = 39;
    for (const char *start = place - MIN(place - text, longest_address); start < place; start++) {
        if (begins_word(text, start) && start + ipv6_address_length(start) > place)
            return true;
    }
    return false;
}

/* Finds h:mm:ss, but not inside an IPv6 address or among hex octets with colons between them. Returns its
 * start, or NULL. */
static const char *find_clock(const char *text, const char **end, time_fields_t *fields)
{
    for (const char *colon = text; (colon = strchr(colon, ':')); colon++) {
        const char *start = colon;
        while (start > text && colon - start < 2 && g_ascii_isdigit(start[-1]))
            start--;
        *end = start;
        if ((!begins_word(text, start) && g_ascii_tolower(start[-1]) != 't') ||
            !take_formatted(end, "%T", fields))
            continue;
        const char *after = *end;
        bool is_among_octets = (start - text >= 3 && start[-1] == ':' && is_octet(text, start - 3)) ||
                               (*after == ':' && is_octet(text, after + 1));
        if (!is_among_octets && !is_in_ipv6_address(text, start) &&
            (!g_ascii_isxdigit(*after) || take_half_day(&after, &fields->half_day)))
            return start;
    }
    return NULL;
}

/* Reads the fraction, AM or PM, and the zone after the clock. Returns where they end. */
static const char *take_clock_ending(const char *end, bool is_comma_decimal, time_fields_t *fields)
{
    size_t digits = *end ? strspn(end + 1, DIGITS) : 0;
    bool stands_alone = digits && !g_ascii_isalpha(end[1 + digits]);
    if (digits && (*end == '.' || (*end == ':' && digits == 3 && stands_alone) ||
                   (*end == ',' && (stands_alone || end[1 + digits] == 'Z') &&
                    (digits == 3 || digits == 6 || (is_comma_decimal && digits <= 9))))) {
        end++;
        take_fraction_digits(&end, &fields->fraction_ns);
    }
    const char *next = end + strspn(end, " ");
    end = take_half_day(&next, &fields->half_day) ? next : end;
    next = end + (*end == ' ');
    bool is_short = next > end && (*next == '+' || *next == '-') && strspn(next + 1, DIGITS ":") < 4;
    fields->has_zone = !is_short && take_zone(&next, &fields->zone_ns);
    return fields->has_zone ? next : end;
}

/* Reads the date before the clock, and returns its start. Returns `clock` if there is no date. */
static const char *take_date_before(const char *text, const char *clock, time_fields_t *fields,
                                    bool *may_swap)
{
    static const char *const formats[] = {"%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%b-%d",
                                          "%d %b %Y", "%d-%b-%Y", "%d/%b/%Y", "%b %d, %Y", "%b %d %Y",
                                          "%b %d",
                                          /* The remaining formats may also have the month first. */
                                          "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"};
    const size_t first_unclear = 11;
    for (const char *start = clock - MIN(clock - text, LONGEST_DATE); start < clock; start++) {
        for (size_t i = 0; i < G_N_ELEMENTS(formats) && g_ascii_isalnum(*start) && begins_word(text, start);
             i++) {
            time_fields_t dated = *fields;
            const char *end = start;
            if (take_formatted(&end, formats[i], &dated) && end < clock &&
                end + strspn(end, "Tt _,;:-\"'][|") == clock) {
                *fields = dated;
                *may_swap = i >= first_unclear && dated.day != dated.month;
                return start;
            }
        }
    }
    return clock;
}

/* Swaps day and month if the text has the month first. A date that is valid in only one order decides that
 * for the whole text, and so does the user's date. Returns false if the order is still unknown. */
static bool resolve_date_order(date_context_t *dates, time_fields_t *fields)
{
    int64_t day_first_ns;
    int64_t month_first_ns;
    bool may_be_day_first = midnight_of(fields->year, fields->month, fields->day, &day_first_ns);
    bool may_be_month_first = midnight_of(fields->year, fields->day, fields->month, &month_first_ns);
    if (may_be_day_first != may_be_month_first)
        dates->order = may_be_day_first ? ORDER_DAY_FIRST : ORDER_MONTH_FIRST;
    else if (may_be_day_first && !dates->order && dates->has_date)
        dates->order = nearer_of(day_first_ns, month_first_ns, dates->near_ns) == day_first_ns
                           ? ORDER_DAY_FIRST
                           : ORDER_MONTH_FIRST;
    if (dates->order == ORDER_MONTH_FIRST) {
        unsigned day = fields->month;
        fields->month = fields->day;
        fields->day = day;
    }
    return dates->order || !may_be_day_first;
}

/* Finds a time since 1970. It is either seconds with a fraction, or a whole number of seconds, milliseconds,
 * microseconds or nanoseconds. A whole number must lie between 2001 and 2033, and more text must follow
 * it. */
static line_time_t find_count(date_context_t *dates, const char *text)
{
    for (const char *start = text; *(start += strcspn(start, DIGITS)); start += strspn(start, DIGITS)) {
        const size_t digits = strspn(start, DIGITS);
        const char *end = start + digits;
        if (digits < 10 || digits > 19 || digits % 3 != 1 || !begins_word(text, start) ||
            g_ascii_isalpha(*end) || (start > text && start[-1] == '.'))
            continue;
        const bool has_fraction = *end == '.' && g_ascii_isdigit(end[1]);
        const bool may_be_block = strncmp(start + 2, "000", 3) == 0 && digits % 2 == 0;
        if (!(digits == 10 && has_fraction) &&
            (*start != '1' || may_be_block || dates->counts_from_start || strlen(end) <= 8))
            continue;
        time_fields_t fields = {0};
        end = start;
        take_formatted(&end, digits == 10 && has_fraction ? "%s.%f" : "%s%f", &fields);
        end += *end == '.' ? 1 + strspn(end + 1, DIGITS) : 0;
        line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
        compute_time(dates, &fields, &time);
        return time;
    }
    return (line_time_t){0};
}

line_time_t find_line_time(date_context_t *dates, const char *text, bool is_comma_decimal)
{
    if (dates->format)
        return find_by_format(dates, text);
    time_fields_t fields = {0};
    const char *end;
    const char *clock = find_clock(text, &end, &fields);
    if (!clock)
        return find_count(dates, text);
    bool may_swap = false;
    end = take_clock_ending(end, is_comma_decimal, &fields);
    const char *start = take_date_before(text, clock, &fields, &may_swap);
    /* date(1) and asctime() begin with the weekday, and put the year after the clock. */
    const char *weekday = start - MIN(start - text, 4);
    const char *year = end;
    time_fields_t with_year = fields;
    if (fields.month && !fields.has_year && take_formatted(&weekday, "%a", &with_year) &&
        take_formatted(&year, " %Y", &with_year) && !g_ascii_isalnum(*year) && with_year.year >= 1970) {
        fields = with_year;
        end = year;
    }
    line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
    if (!fields.has_zone && may_have_unread_zone(end))
        time.problem =
            "may have a zone or PM that is not understood; write a zone as -0500, or give --time-format";
    else if (start == clock && may_end_in_date(text, clock))
        time.problem = "has a date that is not understood" TAKES_FORMAT;
    else if (may_swap && !resolve_date_order(dates, &fields))
        time.problem = "has a date whose day and month could be swapped; give --date or --time-format";
    else
        compute_time(dates, &fields, &time);
    return time;
}

const char *unread_time_in(const date_context_t *dates, const char *text, time_kind_t found)
{
    static GRegex *date;
    static GRegex *clock;
    static GRegex *since_1970;
    if (dates->format)
        return found ? NULL : "has no time as --time-format describes it";
    if (found == TIME_ABSOLUTE || !strpbrk(text, DIGITS))
        return NULL;
    compiled(&date, "(?<![\\w./-])(\\d{1,4}([-/])\\d\\d?\\2\\d{2,4}|"
                    "\\d\\d\\.\\d\\d\\.\\d\\d(\\d\\d|(?!\\.\\d))|\\d{4}-\\d{3}|"
                    "(19|20)\\d\\d[01]\\d[0-3]\\d(\\d{6})?)(?![\\d/]|\\.\\d+\\.)(?!-[\\da-f]{2}-)|"
                    "\\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]+\\d");
    compiled(&clock, "(?<![\\w.:])\\d\\d?[:h]\\d\\d(?![\\da-f]|\\.\\d)(?!(:[\\da-f]{2}){2}\\b)|"
                     "(?<![\\w.])\\d\\d\\.\\d\\d\\.\\d\\d\\.\\d{3,}(?![\\d.:])");
    compiled(&since_1970, "\\b(t|ts|time\\w*)\\W{1,3}\\d{10}|\\b1\\d{9}(\\d{3}){0,3}\\b");
    if (g_regex_match(date, text, 0, NULL))
        return "has a date that is not understood" TAKES_FORMAT;
    const bool has_time = !found && (g_regex_match(clock, text, 0, NULL) ||
                                     (!dates->counts_from_start && g_regex_match(since_1970, text, 0, NULL)));
    return has_time ? "has a time that is not understood" TAKES_FORMAT : NULL;
}

bool find_relative_time(date_context_t *dates, const char *text)
{
    static GRegex *count;
    static GRegex *number;
    const bool is_count =
        g_regex_match(compiled(&count, "(^\\W*|\\b(t|ts|time\\w*)\\W{1,3})\\d{6,}(?![\\w.])"), text, 0, NULL);
    dates->counts_from_start |= is_count && !dates->has_read_date;
    return is_count ||
           g_regex_match(
               compiled(
                   &number,
                   "^\\W*(\\d+\\W+)?\\d+\\.\\d+(?![\\d.])|\\d:\\d\\d\\.\\d|\\b(t|ts|time\\w*)\\W{1,3}\\d"),
               text, 0, NULL);
}
