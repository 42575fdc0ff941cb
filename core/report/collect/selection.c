/* Parses and applies --from, --to and --sensor.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/selection.h"

#include "core/wire/nanoseconds.h"

#include <string.h>

/* GLib parses the time, after this function has given it a date, two digits for the hour, and seconds. */
bool parse_bound(const char *text, bound_t *bound)
{
    char **parts = g_regex_split_simple(
        "^(?:(\\d{4}-\\d\\d-\\d\\d)(?:[T ]|$))?(?:(\\d\\d?):(\\d\\d)(:\\d\\d(?:[.,]\\d+)?)? "
        "?(Z|[-+]\\d\\d(?::?\\d\\d)?)?)?$",
        text, 0, 0);
    /* These are the defaults for the parts that the text leaves out. */
    const char *groups[] = {"1970-01-02", "0", "00", ":00", "Z"};
    bool is_matched = parts[0] && !parts[0][0] && parts[1] && parts[2];
    bool has_date = is_matched && parts[1][0];
    for (unsigned i = 0; is_matched && i < G_N_ELEMENTS(groups) && parts[i + 1]; i++)
        groups[i] = parts[i + 1][0] ? parts[i + 1] : groups[i];
    char *whole = g_strdup_printf("%sT%s%s:%s%s%s", groups[0], groups[1][1] ? "" : "0", groups[1], groups[2],
                                  groups[3], groups[4]);
    GDateTime *time = is_matched ? g_date_time_new_from_iso8601(whole, NULL) : NULL;
    bool is_read = time && g_date_time_to_unix(time) >= 0 && g_date_time_get_year(time) < 2200;
    if (is_read)
        *bound =
            (bound_t){has_date ? BOUND_TIME : BOUND_TIME_OF_DAY,
                      g_date_time_to_unix(time) * NS_PER_S + g_date_time_get_microsecond(time) * NS_PER_US};
    if (time)
        g_date_time_unref(time);
    g_free(whole);
    g_strfreev(parts);
    return is_read;
}

bool parse_station(const char *text, uint16_t *station)
{
    char **parts = g_strsplit(text, "/", 2);
    guint64 sac = 0;
    guint64 sic = 0;
    bool is_read = g_strv_length(parts) == 2 &&
                   g_ascii_string_to_unsigned(parts[0], 10, 0, UINT8_MAX, &sac, NULL) &&
                   g_ascii_string_to_unsigned(parts[1], 10, 0, UINT8_MAX, &sic, NULL);
    g_strfreev(parts);
    *station = (uint16_t)(sac << 8 | sic);
    return is_read;
}

static void date_bound(bound_t *bound, int64_t earliest_ns)
{
    if (bound->kind == BOUND_TIME_OF_DAY)
        *bound = (bound_t){BOUND_TIME,
                           earliest_ns + ((bound->ns - earliest_ns) % NS_PER_DAY + NS_PER_DAY) % NS_PER_DAY};
}

/* A time of day means the first such time within the capture, or else the one nearest to the capture. */
void date_selection(selection_t *selection, int64_t first_packet_ns)
{
    int64_t earliest_ns = first_packet_ns - MAX((NS_PER_DAY - selection->capture_ns) / 2, 60 * NS_PER_S);
    date_bound(&selection->from, earliest_ns);
    date_bound(&selection->to, selection->from.kind ? selection->from.ns : earliest_ns);
}

bool is_reversed(const selection_t *selection)
{
    int64_t length_ns = selection->to.ns - selection->from.ns;
    if (selection->from.kind != selection->to.kind || !selection->from.kind)
        return false;
    return length_ns <= 0 && (selection->from.kind == BOUND_TIME || length_ns > -NS_PER_DAY / 3);
}

bool selects_time(const selection_t *selection, int64_t time_ns)
{
    return (!selection->from.kind || time_ns >= selection->from.ns) &&
           (!selection->to.kind || time_ns < selection->to.ns);
}

bool selects_sensor(const selection_t *selection, uint32_t station)
{
    for (size_t i = 0; i < selection->sensor_count; i++) {
        if (selection->sensors[i] == station)
            return true;
    }
    return !selection->sensor_count;
}
