/* Sorts the input files by where they were captured. Files that were recorded side by side come from
 * different capture points, and must not share interfaces when they are merged: they may hold the same frames
 * from two LANs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_POINTS_H
#define ASTERIX007_CAPTURE_POINTS_H

#include "programs/report/merge.h"

/* Sets `capture_point` and `first_interface`; call it after find_consecutive_files(). Returns the name of a
 * file for each interface of the merged capture, or an empty array if there is only one capture point. The
 * names belong to the files. */
GPtrArray *find_capture_points(merged_file_t *files, size_t count);

#endif
