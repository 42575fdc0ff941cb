/* The report as plain text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUMMARY_H
#define ASTERIX007_SUMMARY_H

#include "core/report/judge/verdict.h"

void write_summary(GString *out, const link_stats_t *stats, const verdict_t *verdict);

#endif
