/* Tests how often random octets are taken for a datagram of CAT007.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/recognise.h"
#include "fields/cat007.h"
#include "tests/core/suites.h"

#include <glib.h>

#define PAYLOADS 200000
#define LONGEST 200

static unsigned count_claimed(bool has_header)
{
    GRand *random = g_rand_new_with_seed(4);
    unsigned claimed = 0;
    for (unsigned i = 0; i < PAYLOADS; i++) {
        size_t length = (size_t)g_rand_int_range(random, 2, LONGEST + 1) + (has_header ? BLOCK_HEADER : 0);
        uint8_t *payload = g_malloc(length);
        for (size_t place = 0; place < length; place++)
            payload[place] = (uint8_t)g_rand_int(random);
        if (has_header) {
            payload[0] = CATEGORY;
            payload[1] = 0;
            payload[2] = (uint8_t)length;
        }
        claimed += is_cat007_datagram(whole_span(payload, length));
        g_free(payload);
    }
    g_rand_free(random);
    g_test_message("%u of %u claimed", claimed, PAYLOADS);
    return claimed;
}

static void test_noise_is_left_alone(void)
{
    g_assert_cmpuint(count_claimed(false), ==, 0);
}

/* A few payloads do parse as records, which also shows that the test builds the header correctly. */
static void test_a_header_is_not_enough(void)
{
    unsigned claimed = count_claimed(true);
    g_assert_cmpuint(claimed, >, 0);
    g_assert_cmpuint(claimed, <=, 20);
}

void add_heuristic_tests(void)
{
    g_test_add_func("/heuristic/noise-is-left-alone", test_noise_is_left_alone);
    g_test_add_func("/heuristic/a-header-is-not-enough", test_a_header_is_not_enough);
}
