/* Reads a capture packet by packet, and collects what its statistics are made from. It keeps something for
 * each request, and a bounded amount for everything else. link_stats.h computes the statistics afterwards.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COLLECTOR_H
#define ASTERIX007_COLLECTOR_H

#include "core/report/collect/answers.h"
#include "core/report/collect/capture_loss.h"
#include "core/report/collect/clock_series.h"
#include "core/report/collect/missing.h"
#include "core/report/collect/path_loss.h"
#include "core/report/collect/pauses.h"
#include "core/report/collect/record_queue.h"
#include "core/report/collect/samples.h"
#include "core/report/collect/selection.h"
#include "core/watch/watch.h"

#define UNKNOWN_STATION 0x10000
#define UNREADABLE_REASON 128

typedef struct {
    float east, north; /* NM */
} target_t;

/* The selected records from and to one sensor. A record and its copies count once. */
typedef struct {
    uint32_t station; /* The SAC/SIC, or UNKNOWN_STATION. */
    unsigned place;   /* The index in the collector's array of sensors. */
    uint64_t records, messages[TYPE_UNKNOWN + 1];
    uint32_t rejects[UNREADABLE_REASON + 1]; /* The Rejects, by their code in I007/030. */
    clock_series_t clock;
    sample_series_t targets;
    uint64_t untracked_requests,
        untracked_replies; /* Valid records that lack a station or a request number. */
} sensor_counts_t;

typedef struct {
    const char *sender; /* The sender's SAC/SIC, or else its address. */
    finding_kind_t kind;
    uint64_t count;
    uint32_t first_frame;
} malformed_t;

typedef struct {
    int64_t time_ns;
    uint64_t flow;
    uint32_t frame, interface;
    uint32_t piece_count;
    uint32_t snapped_octets; /* The octets that the snap length cut from an ASTERIX packet. */
    bool is_asterix, is_selected, lacks_capture_time;
} packet_facts_t;

typedef enum {
    HOLDS_RECORD,
    HOLDS_BROKEN_BLOCK,   /* The block's header is broken. */
    HOLDS_OTHER_BLOCK,    /* The block is of another category. */
    HOLDS_MISSING_OCTETS, /* The span holds a missing_octets_t. */
    HOLDS_TCP_COPY,       /* The span holds a tcp_copy_t. */
} packet_piece_kind_t;

/* A sensor's TCP segment that came again with other MAC addresses, LAN marks or TTL, or on another interface.
 */
typedef struct {
    int64_t lag_ns;  /* The time since the stream's latest new octets. */
    uint64_t sensor; /* The SAC/SIC. */
} tcp_copy_t;

typedef struct {
    packet_piece_kind_t kind;
    span_t span;
    finding_kind_t framing_fault;
} packet_piece_t;

typedef struct {
    selection_t selection;
    /* Gets the selected events, if it is set. The frame is 0 where no ASTERIX packet carries one. */
    void (*on_event)(const dialogue_state_t *state, const event_t *event, void *user_data);
    void *user_data;
    /* Gets each selected record once, if it is set. */
    row_sink_t on_row;
    void *row_data;
    bool ignores_aircraft; /* No output lists the aircraft that answered, so their memory is saved. */
    int64_t
        longest_pause_ns; /* A sensor's pause beyond this length raises no_traffic; 0 for no such limit. */
} collector_options_t;

typedef struct {
    uint64_t packets;
    int64_t first_ns, last_ns;
} extent_t;

/* Any code may read a collector. Change it only through the functions below, and by naming flows to its
 * watch. */
typedef struct {
    collector_options_t options;
    watch_t *watch;
    path_losses_t *path_losses;
    pauses_t *pauses;
    GPtrArray *sensors; /* It holds sensor_counts_t. */
    record_queue_t rows;
    answers_t *answers;
    GHashTable *by_station;
    GTree *malformed;    /* Its keys are malformed_t. */
    GPtrArray *settings; /* The settings that are not at their defaults, as "name:value". */
    uint64_t records;
    int64_t last_record_ns; /* The time of the latest selected record. */
    extent_t whole, selected;
    bool has_cut_headers; /* The snap length cut a record before its request number, so different records may
                             look alike. */
    bool has_station_times; /* Some packets were timed by their I007/140, or no packet has a time at all. */
    packet_facts_t packet;
    bool is_time_missing; /* The current packet has no time, and was given that of the packet before it. */
    uint32_t pieces_due, most_pieces;
    bool is_from_sensor; /* A piece of the current packet shows that a sensor sent it. */
    missing_t *missing;
    GArray *request_flows; /* The flow that first brought each request, as uint16_t by its number. */
    capture_losses_t capture_losses;
    unsigned explaining_losses; /* The kinds of capture loss that explain missing replies; see certainty.h. */
    uint32_t clock_epoch;       /* How often the capture's clock has been set back. */
    int64_t start_ns;           /* The earliest time before the capture's clock was first set back. */
    int64_t latest_ns[MOST_INTERFACES]; /* Each interface's latest time. Further interfaces share the last
                                           entry. */
    /* For each interface, the flow that brought its first CAT007 record. */
    struct {
        bool is_known;
        uint16_t number;
    } first_flows[MOST_INTERFACES];
    capture_span_t span;    /* When each interface was seen to capture. */
    bool has_unplaced_file; /* A capture file has no packets, and may cover any time. */
    int64_t lead_ns;        /* For how long the capture ran before its first packet. */
    bool has_ended;
    uint32_t frames_before_reset;
    bool is_block_counted; /* The block was counted as malformed, so its cut last record is not counted again.
                            */
} collector_t;

/* `options` may be NULL. */
collector_t *collector_new(const rules_t *rules, const collector_options_t *options);
void collector_free(collector_t *collector);

void collector_note_setting(collector_t *collector, const char *setting, size_t length);

/* Begin every packet of any protocol, and then add each of its pieces. A packet with CAT007 needs a named
 * flow. */
void collector_begin_packet(collector_t *collector, const packet_facts_t *packet);
void collector_add(collector_t *collector, const packet_piece_t *piece);

/* The capture began at this time, which may be long before its first packet. Call it after that packet. */
void collector_began_at(collector_t *collector, int64_t time_ns);

/* The capture has gone on until this time. Passes on the events without waiting for an ASTERIX packet. */
void collector_wait_until(collector_t *collector, int64_t time_ns);

/* Sets `on_row` and `row_data` of the options, before the first packet. */
void collector_send_rows(collector_t *collector, row_sink_t on_row, void *row_data);

/* From now on, the collector calls none of the functions in its options. */
void collector_mute(collector_t *collector);

/* Nothing may be added afterwards. */
void collector_end(collector_t *collector);

static inline const dialogue_state_t *collector_state(const collector_t *collector)
{
    return dialogue_state(watch_dialogue(collector->watch));
}

/* Steps through the selected requests; `number` begins as 0. */
bool next_counted_request(const dialogue_state_t *state, uint32_t *number);
/* Steps through the last try of each request, where that try or an earlier one is selected. */
bool next_last_try(const dialogue_state_t *state, uint32_t *number);
const sensor_counts_t *sensor_of_request(const collector_t *collector, const request_t *request);

/* East and north of the sensor, from I007/040 or else I007/042; either may be NULL. */
bool locate(const uint8_t *polar, const uint8_t *cartesian, target_t *target);

#endif
