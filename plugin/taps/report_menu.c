/* The menu item that makes the page for the open capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/report_menu.h"

#include "core/report/page.h"
#include "plugin/taps/observer.h"

#include <epan/funnel.h>
#include <epan/plugin_if.h>
#include <glib/gstdio.h>
#include <wsutil/report_message.h>

/* The browser reads the file after this returns, so it stays in the temporary folder. */
static void show_in_browser(const funnel_ops_t *gui, const GString *page)
{
    GError *error = NULL;
    char *path = NULL;
    char *url = NULL;
    int descriptor = g_file_open_tmp("asterix007-XXXXXX.html", &path, &error);
    if (descriptor >= 0 && g_close(descriptor, &error) &&
        g_file_set_contents_full(path, page->str, (gssize)page->len, G_FILE_SET_CONTENTS_NONE, 0600, &error))
        url = g_filename_to_uri(path, NULL, &error);
    if (!url)
        report_failure("The report could not be written: %s", error->message);
    else if (!gui->browser_open_url(url))
        report_failure("No browser could be started. The report is in %s", path);
    g_clear_error(&error);
    g_free(url);
    g_free(path);
}

static void make_report(void *data _U_)
{
    static bool is_running; /* the GUI takes clicks while it reads the packets */
    const funnel_ops_t *gui = funnel_get_funnel_ops();
    ws_info_t *capture = NULL;
    plugin_if_get_ws_info(&capture);
    if (is_running)
        return;
    if (!capture || !capture->cf_filename || capture->cf_state == FILE_CLOSED) {
        report_failure("Open a capture first.");
        return;
    }
    char *subject = g_filename_display_basename(capture->cf_filename);
    uint32_t packets = capture->cf_count;
    observer_t *observer = observer_start(NULL, NULL, NULL);
    is_running = true;
    gui->retap_packets(gui->ops_id);
    is_running = false;

    survey_t *survey = observer_survey(observer);
    health_t *health = health_new(survey);
    judgement_t judgement = judge_health(health, NULL);
    if (survey->packet.frame < packets)
        add_input_problem(&judgement, "Reading was stopped before the end of the capture.", true);
    GString *page = g_string_new(NULL);
    write_page(page, subject, health, &judgement);
    clear_judgement(&judgement);
    health_free(health);
    observer_stop(observer);
    show_in_browser(gui, page);
    g_string_free(page, true);
    g_free(subject);
}

void register_report_menu(void)
{
    funnel_register_menu("ASTERIX CAT007 Link Report", REGISTER_TOOLS_GROUP_UNSORTED, make_report, NULL, NULL,
                         false);
}
