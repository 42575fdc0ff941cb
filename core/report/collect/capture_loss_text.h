/* Where the capture was blind, in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_LOSS_TEXT_H
#define ASTERIX007_CAPTURE_LOSS_TEXT_H

#include "core/report/collect/capture_loss.h"

#define BORROWED_TIMES "the input has no times of a capture or a recorder; record with times"

/* "the snap length cut 5 packets" */
void add_loss_cause(GString *text, loss_kind_t kind, const capture_loss_t *loss);

/* Why it keeps a limit from being judged, and what to capture instead. */
const char *advice_against(loss_kind_t kind);

#endif
