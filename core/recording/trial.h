/* Which format a file has that none explains plainly. Each is tried on its beginning, damage and all.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRIAL_H
#define ASTERIX007_TRIAL_H

#include "core/recording/splitter.h"

#define ENOUGH_UNITS 4 /* to outweigh one flaw */
#define LONG_CHAIN 8   /* units, which count even without evidence */

typedef enum {
    KIND_UNKNOWN,
    KIND_CAPTURE,
    KIND_TEXT,
    KIND_RECORDING,
    KIND_LIKELY_RECORDING, /* enough if the user says that it is ASTERIX, but not to claim just any file */
    KIND_WRAPPED,          /* blocks in an unknown wrapper, whose size the splitter's wrapper has */
} file_kind_t;

/* How much of its beginning a format must account for. */
size_t deciding_length(span_t window);

/* True if the format could be known only by its times, and those do not run like a clock. */
bool is_ruled_out_by_times(const wrapper_t *wrapper, span_t window, bool is_at_end);

/* For a recording, the splitter is left ready to read it. */
file_kind_t detect_despite_damage(splitter_t *splitter, span_t window, bool is_at_end);

/* A format other than `unproven` whose evidence covers most of the file, or NULL. */
const wrapper_t *find_proven_rival(const wrapper_t *unproven, span_t window, bool is_at_end);

#endif
