/* Which item each field reference number (FRN) stands for.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define SHARED_FRNS &item_010, &item_025, &item_410, &item_140, &item_400

static field_t *const shared[] = {SHARED_FRNS};

static field_t *const downlink[MAX_FRN] = {
    /*  1 */ SHARED_FRNS,                                           &item_020, &item_040,
    /*  8 */ &item_070, &item_090, &item_130, &item_220, &item_240, &item_250, &item_161,
    /* 15 */ &item_042, &item_200, &item_170, &item_210, &item_030, &item_080, &item_100,
    /* 22 */ &item_110, &item_120, &item_230, &item_260, &item_055, &item_050, &item_065,
    /* 29 */ &item_060, &item_450, &item_085, NULL,      NULL,      &item_spf, &item_ref,
};

static field_t *const uplink[] = {
    /*  1 */ SHARED_FRNS,                                           &item_040, &item_220,
    /*  8 */ &item_161, &item_042, &item_200, &item_415, &item_420, &item_440, NULL,
    /* 15 */ NULL,      NULL,      NULL,      NULL,      NULL,      &item_spf, &item_ref,
};

const uap_t uaps[UAP_COUNT] = {
    [UAP_DOWNLINK] = {downlink, COUNT_OF(downlink)},
    [UAP_UPLINK]   = {uplink,   COUNT_OF(uplink)},
    [UAP_SHARED]   = {shared,   COUNT_OF(shared)},
};
