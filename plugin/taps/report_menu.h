/* Adds the link report to Wireshark's Tools menu. The menu item reads the open capture again, writes the HTML
 * page to a temporary file and opens it in a browser. It is left out where Wireshark has no epan/plugin_if.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REPORT_MENU_H
#define ASTERIX007_REPORT_MENU_H

#ifdef HAVE_REPORT_MENU
void register_report_menu(void);
#else
#define register_report_menu() ((void)0)
#endif

#endif
