/* The statistics -z asterix007,requests and -z asterix007,health, and the feed for asterix007-report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REPORT_COMMANDS_H
#define ASTERIX007_REPORT_COMMANDS_H

void register_report_commands(void);

#endif
