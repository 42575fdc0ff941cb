/* Where the time of day lies in a record of another category, after asterix-specs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/other_times.h"

// clang-format off
const char *const items_before_time[UINT8_MAX + 1] = {
    [2] = "211", [11] = "211", [23] = "211", [65] = "211",
    [10] = "21X",
    [19] = "21", [34] = "21", [63] = "21", [247] = "21",
    [20] = "2X",
    [48] = "2",
    [62] = "2-1",
};
