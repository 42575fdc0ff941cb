/* Finds the captures that follow one another although their times overlap, as in a ring whose clock stepped
 * back. Merged by time, two stretches of the link would be shuffled together, and the step would not show.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONSECUTIVE_FILES_H
#define ASTERIX007_CONSECUTIVE_FILES_H

#include "programs/report/merge.h"

/* Sets `sequel` and `is_sequel`. Files without a packet get neither. */
void find_consecutive_files(merged_file_t *files, size_t count);

#endif
