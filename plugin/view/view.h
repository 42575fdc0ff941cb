/* The context that is passed to every function that builds a part of a record's tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VIEW_H
#define ASTERIX007_VIEW_H

#include "plugin/view/expert.h"
#include "plugin/view/wanted.h"

/* One record, and where its items and findings go. */
typedef struct {
    const dissection_t *dissection;
    wanted_t *wanted; /* This says which groups of fields must be built. */
    findings_t *findings;
    const record_t *record;
    bool
        shows_fspec_bits; /* If true, the FSPEC bits that are set are shown. If false, all bits are hidden. */
} view_t;

#endif
