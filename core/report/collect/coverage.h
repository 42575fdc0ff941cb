/* What the input files say about where the capture was blind.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COVERAGE_H
#define ASTERIX007_COVERAGE_H

#include "core/recording/facts.h"
#include "core/report/collect/collector.h"

/* After the last packet. `files` holds file_facts_t, whose names must outlast the collector's use. */
void collector_note_files(collector_t *collector, const GArray *files);

/* The same for one loss. Without times, it may lie anywhere. */
void collector_note_loss(collector_t *collector, const file_loss_t *lost);

#endif
