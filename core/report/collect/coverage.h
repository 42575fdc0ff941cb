/* What the input files say about where the capture was blind.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COVERAGE_H
#define ASTERIX007_COVERAGE_H

#include "core/recording/facts.h"
#include "core/report/collect/collector.h"

/* After the last packet. `files` holds file_facts_t, whose names must outlast the survey's use. */
void survey_note_files(survey_t *survey, const GArray *files);

/* The same for one loss. Without times, it may lie anywhere. */
void survey_note_loss(survey_t *survey, const file_loss_t *lost);

#endif
