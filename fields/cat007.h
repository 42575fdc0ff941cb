/* The items and user application profiles of ASTERIX category 007, edition 1.12.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAT007_H
#define ASTERIX007_CAT007_H

#include "fields/schema.h"

#define CATEGORY 7

/* All items. Each has a table spec_NAME in this folder, from which core/wire/layout.c makes item_NAME. */
// clang-format off
#define EACH_ITEM(DO) \
    DO(010) DO(025) DO(140) DO(400) DO(410) DO(spf) DO(ref) \
    DO(020) DO(030) DO(120) DO(130) \
    DO(040) DO(042) DO(090) DO(110) \
    DO(050) DO(055) DO(060) DO(065) DO(070) DO(080) DO(100) \
    DO(085) \
    DO(220) DO(230) DO(240) DO(250) DO(260) \
    DO(161) DO(170) DO(200) DO(210) \
    DO(415) DO(420) DO(440) DO(450)
// clang-format on

#define DECLARE_SPEC(name) extern const spec_t spec_##name;
EACH_ITEM(DECLARE_SPEC)

/* The message types, which are the values of I007/410. */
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
    TYPE_UNKNOWN, /* I007/410 is absent, or has another value. */
} message_type_t;

/* The codes of I007/030 that the program acts on. */
enum {
    CODE_FIRST_AMBIGUOUS = 64,
    CODE_SAME_ADDRESS = 65,
    CODE_SAME_TRACK = 66,
    CODE_LAST_AMBIGUOUS = 66,
    CODE_FIRST_REJECT = 67,
    CODE_TOO_MANY_REQUESTS = 68,
    CODE_DUPLICATED_REQUEST = 69,
};

/* Values of I007/020/TYP from this one up mean a Mode S target. */
#define TYP_FIRST_MODE_S 4

/* The values of I007/230/STAT in this range mean that the target sends SPI. */
enum {
    STAT_FIRST_SPI = 4,
    STAT_LAST_SPI = 5,
};

/* The first two are the values of asterix007.uap. */
typedef enum {
    UAP_DOWNLINK,
    UAP_UPLINK,
    UAP_SHARED, /* This holds the FRNs that can be read without knowing the message type. */
    UAP_COUNT,
} uap_id_t;

typedef struct {
    const spec_t *const *items; /* The index is the FRN minus 1. A spare FRN is NULL. */
    size_t count;
} uap_spec_t;

#define MAX_FRN 35

extern const uap_spec_t uap_specs[UAP_COUNT];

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
