/* What the parts of a record's tree are built with.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VIEW_H
#define ASTERIX007_VIEW_H

#include "plugin/view/expert.h"
#include "plugin/view/wanted.h"

typedef struct {
    const dissection_t *dissection;
    wanted_t *wanted;
    findings_t *findings;
    const record_t *record;
    bool shows_fspec_bits;
} view_t;

#endif
