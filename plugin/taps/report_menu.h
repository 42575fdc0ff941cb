/* The menu item that makes the page for the open capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REPORT_MENU_H
#define ASTERIX007_REPORT_MENU_H

#ifdef HAVE_REPORT_MENU
void register_report_menu(void);
#else
#define register_report_menu() ((void)0)
#endif

#endif
