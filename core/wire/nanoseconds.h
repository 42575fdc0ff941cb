/* Times are kept in nanoseconds.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NANOSECONDS_H
#define ASTERIX007_NANOSECONDS_H

#include <stdint.h>

#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S (1000 * NS_PER_MS)
#define NS_PER_HOUR (3600 * NS_PER_S)
#define NS_PER_DAY (24 * NS_PER_HOUR)

#endif
