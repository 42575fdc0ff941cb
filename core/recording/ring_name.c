/* Reads the names of the files of a ring buffer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/ring_name.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

static int64_t time_in_name(const char *digits)
{
    char *iso = g_strdup_printf("%.8sT%sZ", digits, digits + 8);
    GDateTime *time = g_date_time_new_from_iso8601(iso, NULL);
    int64_t seconds = time ? g_date_time_to_unix(time) : 0;
    if (time)
        g_date_time_unref(time);
    g_free(iso);
    return CLAMP(seconds, 0, UINT32_MAX) * NS_PER_S;
}

ring_name_t read_ring_name(const char *name)
{
    static GRegex *pattern;
    ring_name_t read = {0};
    GMatchInfo *match;
    /* After an underscore, dumpcap puts the number and the time in either order. Only an extension may
     * follow them, so that a folder with such a name does not count. */
    if (!pattern)
        pattern = g_regex_new("^(.*?)_(?|(\\d{5})_(\\d{14})|(\\d{14})_(\\d{5}))(?:\\.[^/\\\\]*)?$",
                              G_REGEX_RAW, 0, NULL);
    if (g_regex_match(pattern, name, 0, &match)) {
        char *first = g_match_info_fetch(match, 2);
        char *second = g_match_info_fetch(match, 3);
        bool is_time_first = strlen(first) > strlen(second);
        read = (ring_name_t){g_match_info_fetch(match, 1),
                             g_ascii_strtoull(is_time_first ? second : first, NULL, 10),
                             time_in_name(is_time_first ? first : second)};
        g_free(first);
        g_free(second);
    }
    g_match_info_free(match);
    return read;
}

int compare_ring_names(const ring_name_t *one, const ring_name_t *other)
{
    int order = g_strcmp0(one->ring, other->ring);
    return order ? order : (one->number > other->number) - (one->number < other->number);
}
