/* Writes the report as plain text: the verdict, what is wrong, and then the tables of tables.h for each
 * sensor and LAN.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUMMARY_H
#define ASTERIX007_SUMMARY_H

#include "core/report/judge/verdict.h"

void write_summary(GString *out, const link_stats_t *stats, const verdict_t *verdict);

#endif
