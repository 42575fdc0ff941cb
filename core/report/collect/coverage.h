/* Finds the capture loss that the input files themselves show: dropped packets, damage, and time that no file
 * covers. It sorts the starts and ends of all files by time, and counts how many files cover each moment.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COVERAGE_H
#define ASTERIX007_COVERAGE_H

#include "core/recording/facts.h"
#include "core/report/collect/collector.h"

/* Adds the capture loss that the files show. Call it after the last packet. `files` holds file_facts_t, whose
 * names must outlive the collector. */
void collector_note_files(collector_t *collector, const GArray *files);

/* Adds one loss. If it has no times, it may lie anywhere in the capture. */
void collector_note_loss(collector_t *collector, const file_loss_t *lost);

#endif
