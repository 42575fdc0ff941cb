/* Writes the report as one HTML file that needs no other file and no network. The style sheet, the script and
 * the pictures are all inside it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PAGE_H
#define ASTERIX007_PAGE_H

#include "core/report/judge/verdict.h"

/* `subject` names the input, and may be any text. */
void write_page(GString *out, const char *subject, const link_stats_t *stats, const verdict_t *verdict);

#endif
