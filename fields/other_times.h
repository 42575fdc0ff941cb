/* Tells where the time of day lies in a record of another category. The time has three octets, and counts
 * 1/128 s.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OTHER_TIMES_H
#define ASTERIX007_OTHER_TIMES_H

#include <stdint.h>

/* The index is the category. The string has a character for each FRN before the time: a digit for the octets
 * of a fixed item, X for an item that is extended by FX, and - for a spare FRN. It is NULL if the time's
 * place differs between editions, or if the time is truncated. */
extern const char *const items_before_time[UINT8_MAX + 1];

#endif
