/* Where the time of day lies in a record of another category. It has three octets, in 1/128 s.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OTHER_TIMES_H
#define ASTERIX007_OTHER_TIMES_H

#include <stdint.h>

/* By category, a character for each FRN before the time: the octets of its item, X for an item that is
 * extended by FX, and - for a spare FRN. NULL where the place is not the same in every edition, or the time
 * is truncated. */
extern const char *const items_before_time[UINT8_MAX + 1];

#endif
