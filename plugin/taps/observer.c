/* Feeds a collector from the tap of all packets, and applies a filter through a second listener.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/observer.h"

#include "plugin/taps/settings.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"
#include "plugin/view/txn_tree.h"

#include <wsutil/report_message.h>

struct observer {
    collector_t *collector;
    bool is_selective;       /* Only the packets for which observer_select() is called count. */
    bool is_packet_selected; /* observer_select() has been called for the current packet. */
    bool is_removed;         /* Wireshark has already removed the main listener. */
    bool needs_retap;        /* The capture already had packets when the observer was started. */
    /* The filter uses a field of the second pass, and the user has not been warned yet. */
    bool needs_second_pass;
    /* A second listener applies the filter. Wireshark identifies that listener by this member's address. */
    bool has_filter;
    observer_draw_t draw;
    void *user_data;
};

static void reset_observer(void *data)
{
    observer_t *observer = data;
    const rules_t rules = preferred_rules();
    if (observer->collector)
        collector_free(observer->collector);
    observer->collector = collector_new(&rules, NULL);
    GPtrArray *settings = changed_settings();
    for (unsigned i = 0; i < settings->len; i++)
        collector_note_setting(observer->collector, settings->pdata[i], strlen(settings->pdata[i]));
    g_ptr_array_unref(settings);
}

packet_facts_t facts_of(const packet_info *pinfo, const packet_t *packet, bool is_selected)
{
    return (packet_facts_t){packet_time_ns(pinfo),
                            packet ? packet->flow : 0,
                            pinfo->num,
                            interface_of(pinfo),
                            tapped_count(packet),
                            packet ? pinfo->fd->pkt_len - MIN(pinfo->fd->cap_len, pinfo->fd->pkt_len) : 0,
                            packet && packet->has_block,
                            is_selected,
                            packet && packet->lacks_capture_time};
}

static tap_packet_status observe_packet(void *data, packet_info *pinfo, epan_dissect_t *edt _U_,
                                        const void *tap_data, tap_flags_t flags _U_)
{
    observer_t *observer = data;
    if (observer->needs_retap && is_left_for_retap()) {
        observer->is_packet_selected = false;
        return TAP_PACKET_DONT_REDRAW;
    }
    const packet_t *packet = tap_data;
    const packet_facts_t facts =
        facts_of(pinfo, packet, observer->is_packet_selected || !observer->is_selective);
    if (observer->needs_second_pass && packet && packet->is_first_pass) {
        report_warning("The statistic's filter asks for what only later packets show. Without -2, its "
                       "figures leave out requests that match.");
        observer->needs_second_pass = false;
    }
    if (has_record_or_broken_block(packet) && !watch_path_of(observer->collector->watch, facts.flow)) {
        const flow_name_t name = name_flow(pinfo);
        watch_name_flow(observer->collector->watch, facts.flow, &name);
    }
    collector_begin_packet(observer->collector, &facts);
    for (unsigned i = 0; i < tapped_count(packet); i++)
        collector_add(observer->collector, &tapped_at(packet, i)->piece);
    observer->is_packet_selected = false;
    return TAP_PACKET_REDRAW;
}

static void draw_statistic(void *data)
{
    const observer_t *observer = data;
    if (observer->draw)
        observer->draw(observer->collector, observer->user_data);
}

/* When Wireshark exits, it frees this listener before it ends the statistic that owns the observer. */
static void note_removal(void *data)
{
    ((observer_t *)data)->is_removed = true;
}

static observer_t *new_observer(bool is_selective, observer_draw_t draw, void *user_data)
{
    observer_t *observer = g_new(observer_t, 1);
    *observer = (observer_t){.is_selective = is_selective,
                             .needs_retap = last_dissected_frame() > 0,
                             .draw = draw,
                             .user_data = user_data};
    reset_observer(observer);
    /* Registration cannot fail without a filter. */
    GString *error G_GNUC_UNUSED =
        register_tap_listener(PACKET_TAP_NAME, observer, NULL, TL_REQUIRES_NOTHING, reset_observer,
                              observe_packet, draw_statistic, note_removal);
    return observer;
}

observer_t *observer_start_selective(observer_draw_t draw, void *user_data)
{
    return new_observer(true, draw, user_data);
}

void observer_select(observer_t *observer)
{
    observer->is_packet_selected = true;
}

static tap_packet_status select_packet(void *has_filter, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                                       const void *tap_data _U_, tap_flags_t flags _U_)
{
    observer_select((observer_t *)((char *)has_filter - offsetof(observer_t, has_filter)));
    return TAP_PACKET_DONT_REDRAW;
}

static bool uses_second_pass_field(const char *filter)
{
    char **words = g_regex_split_simple("[^\\w.]+", filter, G_REGEX_RAW, 0);
    bool is_found = false;
    for (char **word = words; *word; word++)
        is_found |= is_second_pass_field(*word);
    g_strfreev(words);
    return is_found;
}

observer_t *observer_start(const char *filter, observer_draw_t draw, void *user_data)
{
    observer_t *observer = new_observer(filter && filter[0], draw, user_data);
    GString *error = observer->is_selective
                         ? register_tap_listener(TAP_NAME, &observer->has_filter, filter, TL_REQUIRES_NOTHING,
                                                 NULL, select_packet, NULL, NULL)
                         : NULL;
    observer->has_filter = observer->is_selective && !error;
    observer->needs_second_pass = observer->has_filter && uses_second_pass_field(filter);
    if (!error)
        return observer;
    report_failure("%s", error->str);
    g_string_free(error, true);
    observer_stop(observer);
    return NULL;
}

collector_t *observer_collector(const observer_t *observer)
{
    return observer->collector;
}

void observer_stop(observer_t *observer)
{
    if (observer->has_filter)
        remove_tap_listener(&observer->has_filter);
    if (!observer->is_removed)
        remove_tap_listener(observer);
    collector_free(observer->collector);
    g_free(observer);
}
