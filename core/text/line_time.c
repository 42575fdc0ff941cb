/* The time in a line of a log. The user's format and the usual dates are written alike, as for strptime(),
 * which is not on every system and knows no fractions. SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/text/line_time.h"

#include "core/text/spelling.h"

#include <glib.h>
#include <string.h>

#define LONGEST_DATE 32
#define TAKES_FORMAT "; --time-format says how it is written"

typedef struct {
    unsigned year, month, day, day_of_year, hour, minute, second;
    bool has_year, has_zone, has_seconds_count;
    char half_day; /* 'a', 'p' or 0 */
    int64_t fraction_ns, zone_ns, seconds_count;
} fields_t;

static bool take_number(const char **text, size_t fewest, size_t most, unsigned *number)
{
    size_t digits = 0;
    for (*number = 0; digits < most && g_ascii_isdigit((*text)[digits]); digits++)
        *number = 10 * *number + (unsigned)((*text)[digits] - '0');
    *text += digits;
    return digits >= fewest;
}

/* The first three letters, and any others. Counts from 1. */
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

static bool take_fraction_digits(const char **text, int64_t *ns)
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

static bool take_half_day(const char **text, char *half_day)
{
    *half_day = (char)(take_word(text, "am") || take_word(text, "a.m.")   ? 'a'
                       : take_word(text, "pm") || take_word(text, "p.m.") ? 'p'
                                                                          : 0);
    return *half_day;
}

/* +1, +01, +0100, +01:00 or -3:30. */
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

/* How far local time is ahead of UTC. Only names with one meaning are known. */
static bool take_zone(const char **text, int64_t *zone_ns)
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

static GRegex *compiled(GRegex **regex, const char *pattern)
{
    if (!*regex)
        *regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_OPTIMIZE | G_REGEX_CASELESS, 0, NULL);
    return *regex;
}

/* After the clock: a word like the name of a zone, a short number that may be a signal level as well, or a
 * zone or PM that stands apart. */
static bool may_go_on(const char *text)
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

/* Before the clock: a year, or a day and a month. */
static bool may_end_in_date(const char *text, const char *clock)
{
    static GRegex *beginning;
    return clock > text &&
           g_regex_match_full(
               compiled(&beginning, "((?<![\\w.:/-])(20\\d\\d|\\d\\d?[-/.]\\d\\d\\.?)|^[IWEF][01]\\d{3}) +$"),
               text, clock - text, 0, 0, NULL, NULL);
}

static bool take_formatted(const char **text, const char *format, fields_t *fields);

static bool take_directive(const char **text, char directive, fields_t *fields)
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

/* A space stands for any number of them. If it fails, the text has moved all the same. */
static bool take_formatted(const char **text, const char *format, fields_t *fields)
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

static bool midnight_in(unsigned year, const fields_t *fields, int64_t *midnight_ns)
{
    if (!fields->day_of_year)
        return midnight_of(year, fields->month, fields->day, midnight_ns);
    bool is_valid = fields->day_of_year <= 366 && midnight_of(year, 1, 1, midnight_ns);
    *midnight_ns += is_valid ? (fields->day_of_year - 1) * NS_PER_DAY : 0;
    return is_valid;
}

/* Without a year, the one that comes nearest to the line before. The first line has the year of the user's
 * date, unless a new year lies just between them. */
static bool find_midnight(calendar_t *calendar, const fields_t *fields, int64_t *midnight_ns)
{
    if (fields->has_year)
        return midnight_in(fields->year, fields, midnight_ns);
    const unsigned near_year = 1970 + (unsigned)((calendar->near_ns / NS_PER_DAY * 4 + 2) / 1461);
    bool is_found = false;
    for (unsigned year = near_year - 1; year <= near_year + 1; year++) {
        int64_t each_ns = 0;
        if (midnight_in(year, fields, &each_ns) &&
            (!is_found || ABS(each_ns - calendar->near_ns) < ABS(*midnight_ns - calendar->near_ns))) {
            *midnight_ns = each_ns;
            is_found = true;
        }
    }
    if (is_found && calendar->has_date && !calendar->has_read_date &&
        ABS(*midnight_ns - calendar->near_ns) > 7 * NS_PER_DAY)
        midnight_in(near_year, fields, midnight_ns);
    calendar->has_guessed_year |= !calendar->has_date;
    return is_found;
}

static void work_out(calendar_t *calendar, const fields_t *fields, line_time_t *time)
{
    const int64_t longest_count = 366 * NS_PER_DAY / NS_PER_S;
    const int64_t latest_count = INT64_C(7000000000);
    const bool has_date = fields->month || fields->day || fields->day_of_year;
    const unsigned hour = fields->half_day && fields->hour <= 12
                              ? fields->hour % 12 + 12 * (fields->half_day == 'p')
                              : fields->hour;
    int64_t midnight_ns = 0;
    if (hour > 23 || fields->minute > 59 || fields->second > 60 || fields->seconds_count > latest_count ||
        (has_date && !find_midnight(calendar, fields, &midnight_ns))) {
        time->trouble = "has a date or a time that there is not" TAKES_FORMAT;
        return;
    }
    time->ns =
        (fields->seconds_count + (int64_t)(hour * 60 + fields->minute) * 60 + fields->second) * NS_PER_S +
        fields->fraction_ns + midnight_ns - fields->zone_ns;
    time->kind = has_date || fields->seconds_count > longest_count ? TIME_ABSOLUTE
                 : fields->has_seconds_count                       ? TIME_SINCE_START
                                                                   : TIME_OF_DAY;
    time->ns = time->kind == TIME_OF_DAY ? (time->ns + NS_PER_DAY) % NS_PER_DAY : MAX(time->ns, 0);
    calendar->has_read_date |= time->kind == TIME_ABSOLUTE;
    calendar->near_ns = time->kind == TIME_ABSOLUTE ? time->ns : calendar->near_ns;
}

static bool begins_word(const char *text, const char *place)
{
    return place == text || !g_ascii_isalnum(place[-1]);
}

static line_time_t find_by_format(calendar_t *calendar, const char *text)
{
    for (const char *start = text; *start; start++) {
        fields_t fields = {0};
        const char *end = start;
        if ((start > text && g_ascii_isdigit(start[-1]) && g_ascii_isdigit(*start)) ||
            !take_formatted(&end, calendar->format, &fields))
            continue;
        /* A format that stops at the seconds must not leave their fraction behind. */
        if (!fields.fraction_ns && end[0] == '.' && g_ascii_isdigit(end[1]) && ++end)
            take_fraction_digits(&end, &fields.fraction_ns);
        line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
        work_out(calendar, &fields, &time);
        return time;
    }
    return (line_time_t){0};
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

/* h:mm:ss, but not in an address or among octets with colons between them. Returns where it begins, or NULL.
 */
static const char *find_clock(const char *text, const char **end, fields_t *fields)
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

static const char *take_clock_ending(const char *end, bool is_comma_decimal, fields_t *fields)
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

/* Returns where the date begins; `clock` if there is none. */
static const char *take_date_before(const char *text, const char *clock, fields_t *fields, bool *may_swap)
{
    static const char *const formats[] = {"%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%b-%d",
                                          "%d %b %Y", "%d-%b-%Y", "%d/%b/%Y", "%b %d, %Y", "%b %d %Y",
                                          "%b %d",
                                          /* These may have the month first. */
                                          "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"};
    const size_t first_unclear = 11;
    for (const char *start = clock - MIN(clock - text, LONGEST_DATE); start < clock; start++) {
        for (size_t i = 0; i < G_N_ELEMENTS(formats) && g_ascii_isalnum(*start) && begins_word(text, start);
             i++) {
            fields_t dated = *fields;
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

/* A date that can be only one settles the order for the file, and so does the user's date. */
static bool settle_order(calendar_t *calendar, fields_t *fields)
{
    int64_t day_first_ns;
    int64_t month_first_ns;
    bool may_be_day_first = midnight_of(fields->year, fields->month, fields->day, &day_first_ns);
    bool may_be_month_first = midnight_of(fields->year, fields->day, fields->month, &month_first_ns);
    if (may_be_day_first != may_be_month_first)
        calendar->order = may_be_day_first ? ORDER_DAY_FIRST : ORDER_MONTH_FIRST;
    else if (may_be_day_first && !calendar->order && calendar->has_date)
        calendar->order = nearer_of(day_first_ns, month_first_ns, calendar->near_ns) == day_first_ns
                              ? ORDER_DAY_FIRST
                              : ORDER_MONTH_FIRST;
    if (calendar->order == ORDER_MONTH_FIRST) {
        unsigned day = fields->month;
        fields->month = fields->day;
        fields->day = day;
    }
    return calendar->order || !may_be_day_first;
}

/* Seconds since 1970 with a fraction; or, before something else, a whole count from 2001 to 2033 of seconds,
 * or of their thousandths, millionths or billionths. */
static line_time_t find_count(calendar_t *calendar, const char *text)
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
            (*start != '1' || may_be_block || calendar->counts_from_start || strlen(end) <= 8))
            continue;
        fields_t fields = {0};
        end = start;
        take_formatted(&end, digits == 10 && has_fraction ? "%s.%f" : "%s%f", &fields);
        end += *end == '.' ? 1 + strspn(end + 1, DIGITS) : 0;
        line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
        work_out(calendar, &fields, &time);
        return time;
    }
    return (line_time_t){0};
}

line_time_t find_line_time(calendar_t *calendar, const char *text, bool is_comma_decimal)
{
    if (calendar->format)
        return find_by_format(calendar, text);
    fields_t fields = {0};
    const char *end;
    const char *clock = find_clock(text, &end, &fields);
    if (!clock)
        return find_count(calendar, text);
    bool may_swap = false;
    end = take_clock_ending(end, is_comma_decimal, &fields);
    const char *start = take_date_before(text, clock, &fields, &may_swap);
    /* As date and asctime() print it: after a weekday, the year comes last. */
    const char *weekday = start - MIN(start - text, 4);
    const char *year = end;
    fields_t with_year = fields;
    if (fields.month && !fields.has_year && take_formatted(&weekday, "%a", &with_year) &&
        take_formatted(&year, " %Y", &with_year) && !g_ascii_isalnum(*year) && with_year.year >= 1970) {
        fields = with_year;
        end = year;
    }
    line_time_t time = {.start = (size_t)(start - text), .end = (size_t)(end - text)};
    if (!fields.has_zone && may_go_on(end))
        time.trouble =
            "may have a zone or PM that is not understood; write a zone as -0500, or give --time-format";
    else if (start == clock && may_end_in_date(text, clock))
        time.trouble = "has a date that is not understood" TAKES_FORMAT;
    else if (may_swap && !settle_order(calendar, &fields))
        time.trouble = "has a date whose day and month could be either; --date or --time-format says which";
    else
        work_out(calendar, &fields, &time);
    return time;
}

const char *unread_time_in(const calendar_t *calendar, const char *text, time_kind_t found)
{
    static GRegex *date;
    static GRegex *clock;
    static GRegex *since_1970;
    if (calendar->format)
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
    const bool has_time =
        !found && (g_regex_match(clock, text, 0, NULL) ||
                   (!calendar->counts_from_start && g_regex_match(since_1970, text, 0, NULL)));
    return has_time ? "has a time that is not understood" TAKES_FORMAT : NULL;
}

bool find_relative_time(calendar_t *calendar, const char *text)
{
    static GRegex *count;
    static GRegex *number;
    const bool is_count =
        g_regex_match(compiled(&count, "(^\\W*|\\b(t|ts|time\\w*)\\W{1,3})\\d{6,}(?![\\w.])"), text, 0, NULL);
    calendar->counts_from_start |= is_count && !calendar->has_read_date;
    return is_count ||
           g_regex_match(
               compiled(
                   &number,
                   "^\\W*(\\d+\\W+)?\\d+\\.\\d+(?![\\d.])|\\d:\\d\\d\\.\\d|\\b(t|ts|time\\w*)\\W{1,3}\\d"),
               text, 0, NULL);
}
