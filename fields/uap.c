/* The user application profiles, which say what item each field reference number (FRN) stands for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define SHARED_FRNS &spec_010, &spec_025, &spec_410, &spec_140, &spec_400

static const spec_t *const shared[] = {SHARED_FRNS};

static const spec_t *const downlink[MAX_FRN] = {
    /*  1 */ SHARED_FRNS,                                           &spec_020, &spec_040,
    /*  8 */ &spec_070, &spec_090, &spec_130, &spec_220, &spec_240, &spec_250, &spec_161,
    /* 15 */ &spec_042, &spec_200, &spec_170, &spec_210, &spec_030, &spec_080, &spec_100,
    /* 22 */ &spec_110, &spec_120, &spec_230, &spec_260, &spec_055, &spec_050, &spec_065,
    /* 29 */ &spec_060, &spec_450, &spec_085, NULL,      NULL,      &spec_spf, &spec_ref,
};

static const spec_t *const uplink[] = {
    /*  1 */ SHARED_FRNS,                                           &spec_040, &spec_220,
    /*  8 */ &spec_161, &spec_042, &spec_200, &spec_415, &spec_420, &spec_440, NULL,
    /* 15 */ NULL,      NULL,      NULL,      NULL,      NULL,      &spec_spf, &spec_ref,
};

const uap_spec_t uap_specs[UAP_COUNT] = {
    [UAP_DOWNLINK] = {downlink, COUNT_OF(downlink)},
    [UAP_UPLINK]   = {uplink,   COUNT_OF(uplink)},
    [UAP_SHARED]   = {shared,   COUNT_OF(shared)},
};
