/* Formats numbers, times and strings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/format.h"

#include "core/wire/nanoseconds.h"

#include <math.h>

text_t fixed(double value, unsigned decimals)
{
    uint64_t one = 1;
    for (unsigned i = 0; i < decimals; i++)
        one *= 10;
    uint64_t scaled = (uint64_t)llround(MIN(fabs(value) * (double)one, 9e18));
    text_t text;
    text_start(&text);
    text_add(&text, value < 0 && scaled ? "-" : "");
    text_add_number(&text, scaled / one);
    if (decimals) {
        text_add(&text, ".");
        text_add_digits(&text, scaled % one, 10, decimals);
    }
    return text;
}

text_t fixed_seconds(int64_t ns, unsigned decimals)
{
    return fixed(in_seconds(ns), decimals);
}

text_t grouped(uint64_t count)
{
    text_t text;
    if (count < 1000) {
        text_start(&text);
        text_add_number(&text, count);
        return text;
    }
    text = grouped(count / 1000);
    text_add(&text, ",");
    text_add_digits(&text, count % 1000, 10, 3);
    return text;
}

text_t iso_time(int64_t time_ns)
{
    uint64_t ns = (uint64_t)MAX(time_ns, 0);
    GDate date;
    g_date_clear(&date, 1);
    g_date_set_julian(&date, JULIAN_DAY_OF_1970 + (uint32_t)(ns / NS_PER_DAY));
    text_t text;
    text_start(&text);
    text_add_digits(&text, g_date_get_year(&date), 10, 4);
    text_add(&text, "-");
    text_add_digits(&text, g_date_get_month(&date), 10, 2);
    text_add(&text, "-");
    text_add_digits(&text, g_date_get_day(&date), 10, 2);
    text_add(&text, "T");
    text_add_clock(&text, ns % NS_PER_DAY / NS_PER_MS);
    text_add_digits(&text, ns / NS_PER_US % 1000, 10, 3);
    text_add(&text, "Z");
    return text;
}

text_t time_of_day(int64_t time_ns)
{
    text_t text;
    text_start(&text);
    text_add_clock(&text, (uint64_t)MAX(time_ns, 0) % NS_PER_DAY / NS_PER_MS);
    text_truncate(&text, strlen("12:00:00"));
    return text;
}

text_t duration(int64_t ns)
{
    static const struct {
        double below_s, unit_s;
        unsigned decimals;
        const char *unit;
    } scales[] = {{0.00995, 0.001, 1, " ms"}, {0.9995, 0.001, 0, " ms"}, {9.995, 1, 2, " s"},
                  {300, 1, 1, " s"},          {7200, 60, 0, " min"},     {INFINITY, 3600, 1, " h"}};
    size_t scale = 0;
    while (fabs(in_seconds(ns)) >= scales[scale].below_s)
        scale++;
    text_t text;
    text_start(&text);
    text_add_decimal(&text, in_seconds(ns) / scales[scale].unit_s, scales[scale].decimals);
    text_add(&text, scales[scale].unit);
    return text;
}

double round_step(double least)
{
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

void append_json_string(GString *out, const char *text)
{
    char *valid = g_utf8_validate(text, -1, NULL) ? NULL : g_utf8_make_valid(text, -1);
    g_string_append_c(out, '"');
    for (const char *next = valid ? valid : text; *next; next++) {
        if ((unsigned char)*next < ' ' || strchr("\"\\<", *next))
            g_string_append_printf(out, "\\u%04x", (unsigned)*next);
        else
            g_string_append_c(out, *next);
    }
    g_string_append_c(out, '"');
    g_free(valid);
}

void append_html_text(GString *out, const char *text)
{
    char *valid = g_utf8_make_valid(text, -1);
    char *escaped = g_markup_escape_text(valid, -1);
    g_string_append(out, escaped);
    g_free(escaped);
    g_free(valid);
}
