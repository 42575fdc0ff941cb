/* Finds out when the empty files of a ring buffer were captured. The files of a ring do not state when
 * capturing began and ended, but their names have the time at which each was opened.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RINGS_H
#define ASTERIX007_RINGS_H

#include "core/recording/facts.h"

/* Empty files at an end of a ring show that the capture ran while nothing came. Gives that time to the
 * nearest file with packets as its stated start or end, and sets `is_placed` on the empty files. `files`
 * holds file_facts_t. */
void place_empty_ring_files(GArray *files);

#endif
