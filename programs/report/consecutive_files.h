/* Finds capture files that follow one another although their times overlap. That happens in a ring when the
 * capturing machine's clock is set back. Merged by time, two periods of the link would be mixed, and the
 * clock's step would not show.
 *
 * Files of a ring are recognised by their names. Other files count as consecutive if they overlap only a
 * little, have the same addresses, and do not hold the same packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONSECUTIVE_FILES_H
#define ASTERIX007_CONSECUTIVE_FILES_H

#include "programs/report/merge.h"

/* Sets `next_file` and `follows_a_file` of each file that has packets. */
void find_consecutive_files(merged_file_t *files, size_t count);

#endif
