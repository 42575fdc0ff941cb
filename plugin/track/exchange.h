/* Matches replies with requests. An exchange is one request and its replies. A transaction is an exchange
 * and those of any duplicates of its request; they share its id.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EXCHANGE_H
#define ASTERIX007_EXCHANGE_H

#include "core/wire/scan.h"

/* The values of asterix007.txn.outcome. */
typedef enum {
    OUTCOME_PENDING,
    OUTCOME_COMPLETED,
    OUTCOME_REJECTED,
    OUTCOME_NO_RESPONSE,
    OUTCOME_NEVER_COMPLETED,
    OUTCOME_DUPLICATE,
} outcome_t;

typedef struct {
    uint32_t stations; /* the client's SAC/SIC, then the sensor's */
    uint16_t number;
} exchange_key_t;

/* One is kept for each request in the capture, so it is packed. */
typedef struct {
    int64_t start_ns;
    uint32_t stations;
    uint16_t number;
    uint8_t request_type; /* TYPE_UNKNOWN if only replies were seen */
    uint8_t ending : 4;   /* an outcome_t; OUTCOME_PENDING until it ends */
    uint8_t is_answered : 1;
    uint8_t is_duplicate : 1;
    uint8_t follows_an_answer : 1; /* a duplicate that came when its original had been answered */
    uint32_t id;
    uint32_t last_heard_ms; /* after start_ns */
    uint32_t first_frame, ack_frame, finished_frame, end_frame;
    uint32_t reports;
    uint32_t last_linked_report; /* the tracker's */
    uint32_t order;
    /* Unanswered duplicates form a circle, oldest after newest; the original holds the newest. */
    uint32_t duplicate;
} exchange_t;

typedef enum {
    ROLE_REQUEST,
    ROLE_FIRST_OF_ITS_TYPE,
    ROLE_FURTHER_REPLY,
    ROLE_AFTER_END,
    ROLE_REJECT_OF_UNSEEN_DUPLICATE,
} role_t;

extern unsigned request_timeout_s;

/* False if the record lacks its type, source, destination or request number. */
bool read_key(const record_t *record, exchange_key_t *key);

/* Call for each record once, in order. Returns the number of its exchange, from 1. */
uint32_t join_exchange(const record_t *record, exchange_key_t key, uint32_t frame, int64_t now_ns,
                       role_t *role);

/* Valid until the next join_exchange(). */
exchange_t *exchange_numbered(uint32_t number);

/* What became of it, taking the capture to end with the records joined so far. */
outcome_t final_outcome(const exchange_t *exchange);

/* Whether its timeout had passed when the latest record was joined. */
bool has_fallen_silent(const exchange_t *exchange);

void forget_exchanges(void);

#endif
