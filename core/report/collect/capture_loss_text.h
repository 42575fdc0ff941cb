/* Where the capture was blind, in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_LOSS_TEXT_H
#define ASTERIX007_CAPTURE_LOSS_TEXT_H

#include "core/report/collect/capture_loss.h"

#define BORROWED_TIMES "the input has no times of a capture or a recorder; record with times"

/* "the snap length cut 5 packets" */
void add_blind_cause(GString *text, blind_kind_t kind, const blind_spot_t *spot);

/* Why it keeps a limit from being judged, and what to capture instead. */
const char *advice_against(blind_kind_t kind);

#endif
