/* Makes the link report for the open capture when its menu item is chosen.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/report_menu.h"

#include "core/format/format.h"
#include "core/report/write/page.h"
#include "core/report/write/summary.h"
#include "plugin/ring_buffer.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/tap.h"

#include <epan/funnel.h>
#include <epan/plugin_if.h>
#include <glib/gstdio.h>
#include <wsutil/report_message.h>

#define MENU_TITLE "ASTERIX CAT007 Link Report"

/* Writes the page to a temporary file and returns its path, or NULL on failure. The file is not deleted,
 * because the browser reads it later. */
static char *save_page(const GString *page)
{
    GError *error = NULL;
    char *path = NULL;
    int descriptor = g_file_open_tmp("asterix007-XXXXXX.html", &path, &error);
    if (descriptor >= 0 && g_close(descriptor, &error) &&
        g_file_set_contents_full(path, page->str, (gssize)page->len, G_FILE_SET_CONTENTS_NONE, 0600, &error))
        return path;
    report_failure("The page could not be written: %s", error->message);
    g_error_free(error);
    g_free(path);
    return NULL;
}

/* A browser can fail silently, so a text window also shows the path of the page and the summary. */
static void show_report(const funnel_ops_t *gui, const GString *page, GString *summary)
{
    char *path = save_page(page);
    char *url = path ? g_filename_to_uri(path, NULL, NULL) : NULL;
    if (path) {
        char *name = g_filename_display_name(path);
        char *note = g_strdup_printf(
            "The page, with its charts, is in\n%s\nIf no browser shows it, open that file.\n\n", name);
        g_string_prepend(summary, note);
        g_free(note);
        g_free(name);
    }
    gui->set_text(gui->new_text_window(gui->ops_id, MENU_TITLE), summary->str);
    if (url)
        gui->browser_open_url(url);
    g_free(url);
    g_free(path);
}

/* Adds a problem to the verdict if the retap did not cover every packet. `packets` is how many the capture
 * had before the retap, and `last_frame` is the last one that is not ignored. */
static void note_unread_packets(verdict_t *verdict, const collector_t *collector, uint32_t packets,
                                uint32_t last_frame)
{
    if (collector->packet.frame < last_frame) {
        add_input_problem(verdict, "Reading was stopped before the end of the capture.", true);
        return;
    }
    uint64_t ignored = MAX(packets, collector->packet.frame) - collector->whole.packets;
    if (!ignored)
        return;
    char *sentence =
        g_strdup_printf("The report leaves out %s packet%s that Wireshark ignores. Edit > Unignore "
                        "All Displayed brings ignored packets back.",
                        grouped(ignored).chars, by_count(ignored, "", "s"));
    add_input_problem(verdict, sentence, true);
    g_free(sentence);
}

static void make_report(void *data _U_)
{
    static bool is_running; /* The GUI accepts clicks while it reads the packets. */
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
    /* A packet that a read filter drops is dissected under the next free number. */
    uint32_t last_frame = MIN(last_dissected_frame(), packets);
    observer_t *observer = observer_start(NULL, NULL, NULL);
    is_running = true;
    gui->retap_packets(gui->ops_id);
    is_running = false;

    collector_t *collector = observer_collector(observer);
    link_stats_t *stats = link_stats_new(collector);
    verdict_t verdict = judge_link(stats, NULL);
    note_unread_packets(&verdict, collector, packets, last_frame);
    if (is_file_of_ring_buffer())
        add_input_problem(&verdict,
                          "This report covers only one file of a ring buffer, and may miss an outage that "
                          "began in an earlier file. Give all the files to asterix007-report.",
                          true);
    GString *page = g_string_new(NULL);
    GString *summary = g_string_new(NULL);
    write_page(page, subject, stats, &verdict);
    write_summary(summary, stats, &verdict);
    clear_verdict(&verdict);
    link_stats_free(stats);
    observer_stop(observer);
    show_report(gui, page, summary);
    g_string_free(summary, true);
    g_string_free(page, true);
    g_free(subject);
}

void register_report_menu(void)
{
    funnel_register_menu(MENU_TITLE, REGISTER_TOOLS_GROUP_UNSORTED, make_report, NULL, NULL, false);
}
