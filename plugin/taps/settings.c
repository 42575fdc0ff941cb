/* Finds the plugin's settings that are not at their defaults.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/settings.h"

#include "plugin/dissection.h"

#include <epan/prefs-int.h>
#include <epan/prefs.h>

/* The report follows the requests itself, so track_requests makes no difference to it. */
static unsigned add_if_changed(pref_t *preference, void *settings)
{
    const char *name = prefs_get_name(preference);
    char *usual = prefs_pref_to_str(preference, pref_default);
    char *value = prefs_pref_to_str(preference, pref_current);
    if (strcmp(usual, value) != 0 && strcmp(name, "track_requests") != 0)
        g_ptr_array_add(settings, g_strdup_printf(PROTOCOL_NAME ".%s:%s", name, value));
    g_free(usual);
    g_free(value);
    return 0;
}

GPtrArray *changed_settings(void)
{
    GPtrArray *settings = g_ptr_array_new_with_free_func(g_free);
    const heur_dtbl_entry_t *heuristic = find_heur_dissector_by_unique_short_name(PROTOCOL_NAME "_udp");
    prefs_pref_foreach(prefs_find_module(PROTOCOL_NAME), add_if_changed, settings);
    if (heuristic && !heuristic->enabled)
        g_ptr_array_add(settings, g_strdup(PROTOCOL_NAME "_udp:disabled"));
    return settings;
}
