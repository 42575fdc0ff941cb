/* The menu item that makes the page for the open capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REPORT_MENU_H
#define ASTERIX007_REPORT_MENU_H

void register_report_menu(void);

#endif
