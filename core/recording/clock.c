/* From a recording's times of day to absolute times.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/clock.h"

#include <glib.h>

static instant_t instant(const recording_clock_t *clock, int64_t day, int64_t time_of_day_ns)
{
    return (instant_t){clock->first_midnight_s + day * 86400 + time_of_day_ns / NS_PER_S,
                       (int32_t)(time_of_day_ns % NS_PER_S)};
}

instant_t time_unit(recording_clock_t *clock, const unit_t *unit)
{
    if (unit->time_of_day_ns == NO_TIME)
        return instant(clock, clock->day, MAX(clock->time_of_day_ns, 0));
    if (!clock->is_running) {
        clock->is_running = true;
        clock->first_day = unit->day;
        clock->time_of_day_ns = unit->time_of_day_ns;
    }

    /* Some recorders do not count days, so midnight shows in the time alone. Others do, which also covers a
     * gap of more than half a day. */
    int64_t step_ns = unit->time_of_day_ns - clock->time_of_day_ns;
    int64_t counted_day = (unit->day - clock->first_day + 256 + 128) % 256 - 128; /* the octet wraps */
    bool is_straggler = step_ns > NS_PER_DAY - NS_PER_HOUR && counted_day <= MAX(clock->day - 1, 0);
    if (is_straggler && (clock->day > 0 || clock->first_midnight_s > 0))
        return instant(clock, clock->day - 1, unit->time_of_day_ns);
    if (is_straggler) /* a capture file cannot hold 1969 */
        return instant(clock, 0, 0);
    if (step_ns < -NS_PER_DAY / 2)
        clock->day++;
    clock->day = MAX(clock->day, counted_day);
    clock->time_of_day_ns = unit->time_of_day_ns;
    return instant(clock, clock->day, clock->time_of_day_ns);
}

bool parse_date(const char *text, int64_t *midnight_s)
{
    if (!g_regex_match_simple("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", text, G_REGEX_DOLLAR_ENDONLY, 0))
        return false;
    char *iso = g_strconcat(text, "T00:00:00Z", NULL);
    GDateTime *midnight = g_date_time_new_from_iso8601(iso, NULL);
    g_free(iso);
    if (!midnight)
        return false;
    *midnight_s = g_date_time_to_unix(midnight);
    bool fits = g_date_time_get_year(midnight) >= 1970 && g_date_time_get_year(midnight) < 2500;
    g_date_time_unref(midnight);
    return fits;
}
