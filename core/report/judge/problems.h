/* What is wrong with a link, in sentences.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PROBLEMS_H
#define ASTERIX007_PROBLEMS_H

#include "core/report/collect/link_stats.h"

/* The gravest first. The array frees its strings. */
GPtrArray *list_problems(const link_stats_t *stats);

#endif
