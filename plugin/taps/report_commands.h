/* Registers tshark's statistics -z asterix007,requests, -z asterix007,records and -z asterix007,health. Each
 * prints a part of the link report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REPORT_COMMANDS_H
#define ASTERIX007_REPORT_COMMANDS_H

void register_report_commands(void);

#endif
