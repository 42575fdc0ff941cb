/* What may lie between the units of a sound recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FILLER_H
#define ASTERIX007_FILLER_H

#include "core/recording/evidence.h"

typedef enum {
    FILLER_ZEROS,
    FILLER_TEXT,
    FILLER_FILE_HEADER,
    FILLER_KINDS
} filler_kind_t;

typedef struct {
    filler_kind_t kind;
    size_t length;   /* 0: there is none */
    bool is_awaited; /* or a live feed has not yet shown whether there is */
} filler_t;

/* `unit` is what read_unit() makes of the same place. */
filler_t filler_at(const evidence_t *evidence, span_t rest, const unit_t *unit);

/* Reads the next unit after any filler, and leaves `rest` at its start. It is cut if nothing is left. */
unit_t next_unit(const evidence_t *evidence, span_t *rest);

#endif
