/* A plugin that stands in for the GUI. With tshark -z click, it chooses each item of the
 * Tools menu, and prints the URLs that a browser would be given.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/compat.h"

#include <epan/funnel.h>
#include <epan/plugin_if.h>
#include <epan/stat_tap_ui.h>

static callback_bool_t print_url(const char *url)
{
    return puts(url) >= 0;
}

static void read_no_packets(funnel_ops_id_t *gui _U_)
{
}

static funnel_text_window_t *open_no_window(funnel_ops_id_t *gui _U_, const char *title _U_)
{
    return NULL;
}

static void show_no_text(funnel_text_window_t *window _U_, const char *text _U_)
{
}

static void describe_capture(GHashTable *question)
{
    ws_info_t *capture = g_hash_table_lookup(question, "ws_info");
    capture->cf_state = FILE_READ_DONE;
    capture->cf_filename = (char *)g_getenv("OPEN_CAPTURE");
}

static void click(const char *name _U_, register_stat_group_t group _U_, funnel_menu_callback callback,
                  void *data, callback_bool_t retap _U_)
{
    callback(data);
}

static tap_start_t click_all(const char *argument _U_, void *user_data _U_)
{
    static const funnel_ops_t gui = {.new_text_window = open_no_window,
                                     .set_text = show_no_text,
                                     .retap_packets = read_no_packets,
                                     .browser_open_url = print_url};
    funnel_set_funnel_ops(&gui);
    plugin_if_register_gui_cb(PLUGIN_IF_GET_WS_INFO, describe_capture);
    funnel_register_all_menus(click);
    RETURN_STARTED(true);
}

static void register_statistic(void)
{
    stat_tap_ui description = {.cli_string = "click", .tap_init_cb = click_all};
    register_stat_tap_ui(&description, NULL);
}

DEFINE_PLUGIN(WS_PLUGIN_DESC_DISSECTOR);

void plugin_register(void)
{
    static const proto_plugin plugin = {register_statistic, NULL};
    proto_register_plugin(&plugin);
}
