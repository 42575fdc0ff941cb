/* Lists in sentences what is wrong with a link, apart from its incidents: failed requests, wrong clocks,
 * malformed records, LAN loss and missing registers. The list uses fixed tolerances, and does not depend on
 * the limits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PROBLEMS_H
#define ASTERIX007_PROBLEMS_H

#include "core/report/collect/link_stats.h"

/* Returns the sentences, with the most serious first. Freeing the array frees its strings. */
GPtrArray *list_problems(const link_stats_t *stats);

#endif
