/* Tests the dialogue module with simulated links, whose true outcomes are known.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/dialogue.h"

#include "core/dialogue/transaction.h"
#include "tests/core/suites.h"

#include <string.h>

static const rules_t rules = {5 * NS_PER_S, 2 * NS_PER_S, 60 * NS_PER_S};

typedef struct {
    int64_t time_ms;
    message_type_t type;
    uint16_t number;
    uint32_t stamp; /* The value of I007/140, which makes the records differ. */
    uint64_t flow;
} message_t;

static placement_t add_message(dialogue_t *dialogue, message_t message, uint32_t frame)
{
    uint8_t octets[11] = {0xf8};
    uint64_t stations = is_request(message.type) ? 0x010a19c9 : 0x19c9010a;
    uint8_t *next = put_big_endian(put_big_endian(octets + 1, stations, 4), message.type, 1);
    put_big_endian(put_big_endian(next, message.stamp, 3), message.number, 2);
    record_t record;
    scan_record(whole_span(octets, sizeof octets), &record);
    g_assert_cmpuint(record.length, ==, sizeof octets);
    dialogue_see_time(dialogue, message.time_ms * NS_PER_MS);
    return dialogue_add(dialogue,
                        &(arrival_t){&record, whole_span(octets, sizeof octets), message.time_ms * NS_PER_MS,
                                     message.flow << SOURCE_PORT_BITS, frame, false});
}

static outcome_t outcome_of(const dialogue_t *dialogue, uint32_t request)
{
    return transaction_of_request(dialogue_state(dialogue), request).outcome;
}

static int by_time(const void *one, const void *other)
{
    return (int)(((const message_t *)one)->time_ms - ((const message_t *)other)->time_ms);
}

enum {
    REQUESTS = 40
};

typedef struct {
    outcome_t outcome;
    uint32_t reports;
} true_outcome_t;

/* Makes the messages of a link that uses four request numbers in turn, on up to three flows. The clock at the
 * replies' capture point is up to 100 ms behind. */
static GArray *random_link(GRand *random, true_outcome_t truth[REQUESTS])
{
    GArray *messages = g_array_new(false, false, sizeof(message_t));
    int skew_ms = g_rand_int_range(random, 0, 100);
    int flows = g_rand_int_range(random, 1, 4);
    int lag_ms = g_rand_int_range(random, 1, 1500);
    for (uint32_t i = 0; i < REQUESTS; i++) {
        static const outcome_t outcomes[] = {OUTCOME_COMPLETED, OUTCOME_COMPLETED, OUTCOME_REJECTED,
                                             OUTCOME_NO_RESPONSE};
        truth[i] = (true_outcome_t){outcomes[g_rand_int_range(random, 0, 4)], 0};
        message_type_t types[8] = {TYPE_REQUEST_A, TYPE_REJECT};
        size_t count = truth[i].outcome == OUTCOME_REJECTED ? 2 : 1;
        if (truth[i].outcome == OUTCOME_COMPLETED) {
            types[count++] = TYPE_ACKNOWLEDGE;
            types[count++] = TYPE_FINISHED;
            for (int left = g_rand_int_range(random, 0, 4); left > 0; left--, truth[i].reports++)
                types[count++] = TYPE_REPORT;
            types[count++] = TYPE_COMPLETED;
        }
        for (size_t step = 0; step < count; step++) {
            int64_t time_ms = 1000 + i * 1500 + (step > 1 ? 2000 : 0) + (int)step * 2 +
                              g_rand_int_range(random, 0, 8) - (step ? skew_ms : 0);
            for (int flow = 0; flow < flows; flow++) {
                message_t message = {time_ms + (int64_t)flow * lag_ms, types[step], (uint16_t)(i % 4 + 1),
                                     i * 8 + (uint32_t)step, (uint64_t)flow};
                g_array_append_val(messages, message);
            }
        }
    }
    g_array_sort(messages, by_time);
    return messages;
}

static void test_random_links(void)
{
    for (uint32_t seed = 1; seed <= 2000; seed++) {
        GRand *random = g_rand_new_with_seed(seed);
        true_outcome_t truth[REQUESTS];
        GArray *messages = random_link(random, truth);
        dialogue_t *dialogue = dialogue_new(&rules);
        for (uint32_t i = 0; i < messages->len; i++) {
            message_t message = g_array_index(messages, message_t, i);
            g_assert_cmpint(add_message(dialogue, message, i + 1).recognition.is_copy, ==, message.flow > 0);
        }
        dialogue_see_time(dialogue, 100 * NS_PER_S);
        for (uint32_t i = 0; i < REQUESTS; i++) {
            transaction_t transaction = transaction_of_request(dialogue_state(dialogue), i + 1);
            g_assert_cmpint(transaction.outcome, ==, truth[i].outcome);
            g_assert_cmpuint(transaction.accepted ? transaction.accepted->reports : 0, ==, truth[i].reports);
        }
        dialogue_free(dialogue);
        g_array_unref(messages);
        g_rand_free(random);
    }
}

static void test_time_runs_out_only_as_the_capture_goes_on(void)
{
    dialogue_t *dialogue = dialogue_new(&rules);
    add_message(dialogue, (message_t){.time_ms = 0, .type = TYPE_REQUEST_A, .number = 1}, 1);
    dialogue_see_time(dialogue, 2 * NS_PER_S - 1);
    g_assert_cmpint(outcome_of(dialogue, 1), ==, OUTCOME_PENDING);
    dialogue_see_time(dialogue, 2 * NS_PER_S);
    g_assert_cmpint(outcome_of(dialogue, 1), ==, OUTCOME_NO_RESPONSE);
    add_message(dialogue, (message_t){.time_ms = 9000, .type = TYPE_ACKNOWLEDGE, .number = 1}, 2);
    g_assert_cmpint(outcome_of(dialogue, 1), ==, OUTCOME_PENDING);
    dialogue_see_time(dialogue, 69 * NS_PER_S + 1);
    g_assert_cmpint(outcome_of(dialogue, 1), ==, OUTCOME_NEVER_COMPLETED);
    dialogue_free(dialogue);
}

static void test_a_clock_that_is_set_back_fails_no_new_request(void)
{
    dialogue_t *dialogue = dialogue_new(&rules);
    add_message(dialogue, (message_t){.time_ms = 3600000, .type = TYPE_REQUEST_A, .number = 1}, 1);
    dialogue_see_time(dialogue, 3610 * NS_PER_S);
    add_message(dialogue, (message_t){.time_ms = 0, .type = TYPE_REQUEST_A, .number = 2}, 2);
    g_assert_cmpint(outcome_of(dialogue, 1), ==, OUTCOME_NO_RESPONSE);
    g_assert_cmpint(outcome_of(dialogue, 2), ==, OUTCOME_PENDING);
    dialogue_free(dialogue);
}

static void test_one_number_again_and_again(void)
{
    const uint32_t count = 100000;
    dialogue_t *dialogue = dialogue_new(&rules);
    for (uint32_t i = 0; i < count; i++) {
        add_message(dialogue, (message_t){(int64_t)i * 10, TYPE_REQUEST_A, 1, i, 0}, 2 * i + 1);
        add_message(dialogue, (message_t){(int64_t)i * 10 + 1, TYPE_REJECT, 1, i, 0}, 2 * i + 2);
    }
    for (uint32_t i = 1; i <= count; i++) {
        const response_t *reject = transaction_of_request(dialogue_state(dialogue), i).reject;
        g_assert_true(reject && reject->serials[STEP_END] == 2 * i);
    }
    dialogue_free(dialogue);
}

/* Each request comes from a new port, by each of three flows. */
static void test_ports_use_up_no_flow_numbers(void)
{
    static const uint8_t request[] = {0xf0, 1, 10, 25, 201, TYPE_REQUEST_A, 0, 0, 0};
    copies_t *copies = copies_new(rules.copy_window_ns);
    for (uint32_t i = 0; i < 70000; i++) {
        uint8_t octets[sizeof request];
        put_big_endian((uint8_t *)memcpy(octets, request, sizeof request) + 6, i, 3);
        const span_t span = whole_span(octets, sizeof octets);
        record_t record;
        scan_record(span, &record);
        for (uint64_t flow = 0; flow < 3; flow++) {
            const arrival_t arrival = {&record, span, i * NS_PER_MS, flow << SOURCE_PORT_BITS | (uint16_t)i,
                                       i,       false};
            const recognition_t found = recognise_copy(copies, &arrival);
            g_assert_cmpuint(found.flow, ==, flow);
            g_assert_cmpint(found.is_copy, ==, flow > 0);
        }
    }
    copies_free(copies);
}

static void test_no_flow_takes_the_number_of_an_earlier_one(void)
{
    copies_t *copies = copies_new(rules.copy_window_ns);
    for (int pass = 0; pass < 2; pass++) {
        for (uint64_t flow = 0; flow < 70000; flow++)
            g_assert_cmpuint(add_flow(copies, flow << SOURCE_PORT_BITS), ==, MIN(flow, OVERFLOW_FLOW));
    }
    copies_free(copies);
}

void add_dialogue_tests(void)
{
    g_test_add_func("/dialogue/random-links", test_random_links);
    g_test_add_func("/dialogue/time-runs-out", test_time_runs_out_only_as_the_capture_goes_on);
    g_test_add_func("/dialogue/clock-set-back", test_a_clock_that_is_set_back_fails_no_new_request);
    g_test_add_func("/dialogue/one-number", test_one_number_again_and_again);
    g_test_add_func("/dialogue/new-ports", test_ports_use_up_no_flow_numbers);
    g_test_add_func("/dialogue/flow-numbers", test_no_flow_takes_the_number_of_an_earlier_one);
}
