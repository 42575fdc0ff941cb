/* The items and user application profiles of ASTERIX category 007, edition 1.12.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAT007_H
#define ASTERIX007_CAT007_H

#include "fields/schema.h"

#define CATEGORY 7

extern field_t item_010, item_025, item_140, item_400, item_410, item_spf, item_ref;
extern field_t item_020, item_030, item_120, item_130;
extern field_t item_040, item_042, item_090, item_110;
extern field_t item_050, item_055, item_060, item_065, item_070, item_080, item_100;
extern field_t item_085;
extern field_t item_220, item_230, item_240, item_250, item_260;
extern field_t item_161, item_170, item_200, item_210;
extern field_t item_415, item_420, item_440, item_450;

/* I007/410 */
typedef enum {
    TYPE_ACKNOWLEDGE,
    TYPE_REJECT,
    TYPE_FINISHED,
    TYPE_COMPLETED,
    TYPE_REPORT,
    TYPE_REQUEST_A,
    TYPE_REQUEST_B,
    TYPE_REQUEST_C,
    TYPE_REQUEST_BDS,
    TYPE_UNKNOWN, /* the item is absent, or has another value */
} message_type_t;

/* I007/030 */
enum {
    CODE_FIRST_AMBIGUOUS = 64,
    CODE_LAST_AMBIGUOUS = 66,
    CODE_FIRST_REJECT = 67,
    CODE_TOO_MANY_REQUESTS = 68,
    CODE_DUPLICATED_REQUEST = 69,
};

/* I007/020/TYP */
#define TYP_FIRST_MODE_S 4

/* The values of asterix007.uap, apart from the last. */
typedef enum {
    UAP_DOWNLINK,
    UAP_UPLINK,
    UAP_SHARED, /* the FRNs that can be read without knowing the message type */
    UAP_COUNT,
} uap_id_t;

typedef struct {
    field_t *const *items; /* by FRN - 1; NULL is a spare FRN */
    size_t count;
} uap_t;

#define MAX_FRN 35

extern const uap_t uaps[UAP_COUNT];

static inline bool is_request(message_type_t type)
{
    return type >= TYPE_REQUEST_A && type <= TYPE_REQUEST_BDS;
}

static inline uap_id_t uap_for(message_type_t type)
{
    if (type == TYPE_UNKNOWN)
        return UAP_SHARED;
    return is_request(type) ? UAP_UPLINK : UAP_DOWNLINK;
}

#endif
