/* Reads a capture packet by packet, and collects the counts and samples that its statistics are made from.
 *
 * The collector passes each record to the watch, which follows the dialogues and finds the events. It keeps
 * something for each request, and a bounded amount for everything else. After the last packet, link_stats.h
 * computes the statistics.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COLLECTOR_H
#define ASTERIX007_COLLECTOR_H

#include "core/records/rows.h"
#include "core/report/collect/answers.h"
#include "core/report/collect/capture_loss.h"
#include "core/report/collect/clock_series.h"
#include "core/report/collect/missing.h"
#include "core/report/collect/path_loss.h"
#include "core/report/collect/pauses.h"
#include "core/report/collect/samples.h"
#include "core/report/collect/selection.h"
#include "core/watch/watch.h"

/* This stands for the SAC/SIC of a record that names no sensor. */
#define UNKNOWN_STATION 0x10000
/* This stands for the code of a Reject whose I007/030 cannot be read. */
#define UNREADABLE_REASON 128

typedef struct {
    float east, north; /* The distances from the sensor, in nautical miles. */
} target_t;

/* Counts the selected records from and to one sensor. A record and its copies count once. */
typedef struct {
    uint32_t station; /* The SAC/SIC, or UNKNOWN_STATION. */
    unsigned index;   /* The index in the collector's array of sensors. */
    uint64_t records, messages[TYPE_UNKNOWN + 1];
    uint32_t rejects[UNREADABLE_REASON + 1]; /* The number of Rejects for each code in I007/030. */
    clock_series_t clock;
    sample_series_t targets; /* A sample of the detected positions, as target_t, for the plan view. */
    /* These count the valid records that lack a station or a request number. */
    uint64_t untracked_requests, untracked_replies;
} sensor_counts_t;

/* Counts the malformed records of one kind from one sender. */
typedef struct {
    const char *sender; /* The sender's SAC/SIC, or else its address. */
    finding_kind_t kind;
    uint64_t count;
    uint32_t first_frame;
} malformed_t;

/* Describes one packet of the capture. */
typedef struct {
    int64_t time_ns;
    uint64_t flow;
    uint32_t frame, interface;
    uint32_t piece_count;    /* The number of calls to collector_add() that follow. */
    uint32_t snapped_octets; /* The octets that the snap length cut from an ASTERIX packet. */
    bool is_asterix;
    /* The packet passes the statistic's display filter, or there is none. In its own copy, the collector also
     * clears this outside the selected time. */
    bool is_selected;
    bool lacks_capture_time; /* The packet's time does not come from a capture or a recorder. */
} packet_facts_t;

typedef enum {
    HOLDS_RECORD,
    HOLDS_BROKEN_BLOCK,   /* The block's header is broken. */
    HOLDS_OTHER_BLOCK,    /* The block is of another category. */
    HOLDS_MISSING_OCTETS, /* The span holds a missing_octets_t. */
    HOLDS_TCP_COPY,       /* The span holds a tcp_copy_t. */
} packet_piece_kind_t;

/* Describes a sensor's TCP segment that came again with other MAC addresses, LAN marks or TTL, or on another
 * interface. */
typedef struct {
    int64_t lag_ns;  /* The time since the stream's latest new octets. */
    uint64_t sensor; /* The SAC/SIC. */
} tcp_copy_t;

/* A piece is one thing that the dissector found in a packet, such as a record. */
typedef struct {
    packet_piece_kind_t kind;
    span_t span;
    finding_kind_t framing_fault; /* For HOLDS_BROKEN_BLOCK, this says what is wrong with the header. */
} packet_piece_t;

typedef void (*row_sink_t)(const record_row_t *row, void *user_data);

typedef struct {
    selection_t selection;
    /* If this function is set, it gets each selected event. The event's frame is 0 if no ASTERIX packet shows
     * the event. */
    void (*on_event)(const dialogue_state_t *state, const event_t *event, void *user_data);
    void *user_data;
    /* If this function is set, it gets each selected record once. */
    row_sink_t on_row;
    void *row_data;
    bool ignores_aircraft; /* No output lists the aircraft that answered, so their memory is saved. */
    int64_t
        longest_pause_ns; /* A sensor's pause beyond this length raises no_traffic; 0 for no such limit. */
} collector_options_t;

/* The number of packets, and the times of the earliest and the latest of them. */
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
    GPtrArray *sensors; /* The sensor_counts_t of each sensor, in the order in which they were first seen. */
    /* The records that wait to become rows; see release_records(). */
    GQueue waiting_records;
    answers_t *answers;
    GHashTable *by_station; /* Maps a SAC/SIC to its sensor_counts_t. */
    GTree *malformed;       /* The keys of this tree are malformed_t, one for each sender and kind. */
    GPtrArray *settings;    /* The settings that are not at their defaults, as "name:value". */
    uint64_t records;       /* The number of selected records, without their copies. */
    int64_t last_record_ns; /* The time of the latest selected record. */
    extent_t whole, selected;
    bool has_cut_headers; /* The snap length cut a record before its request number, so different records may
                             look alike. */
    bool has_station_times; /* Some packets were timed by their I007/140, or no packet has a time at all. */
    packet_facts_t packet;  /* The current packet. */
    bool is_time_missing;   /* The current packet has no time, and was given that of the packet before it. */
    uint32_t pieces_due;    /* The pieces of the current packet that have not been added yet. */
    uint32_t most_pieces;   /* The most pieces that any packet had. */
    bool is_from_sensor;    /* A piece of the current packet shows that a sensor sent it. */
    missing_t *missing;
    GArray *request_flows; /* The flow that first brought each request, as uint16_t by the request's index. */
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
    capture_span_t span;    /* The times at which the capture, and each of its interfaces, began and ended. */
    bool has_unplaced_file; /* A capture file has no packets, and may cover any time. */
    int64_t lead_ns;        /* The time for which the capture ran before its first packet. */
    bool has_ended;
    bool is_interim; /* The capture is still running, and has not yet said whether it dropped packets. */
    uint32_t frames_before_reset; /* The frames before tshark -M last restarted its numbering. */
    /* The current packet had a broken block, which was counted as malformed. A malformed record after that in
     * the packet is not counted again. */
    bool is_block_counted;
} collector_t;

/* Makes a collector. `options` may be NULL. */
collector_t *collector_new(const rules_t *rules, const collector_options_t *options);
void collector_free(collector_t *collector);

void collector_note_setting(collector_t *collector, const char *setting, size_t length);

/* Call collector_begin_packet() for every packet of any protocol, and then collector_add() for each of its
 * pieces. If the packet has CAT007, first name its flow with watch_name_flow(). */
void collector_begin_packet(collector_t *collector, const packet_facts_t *packet);
void collector_add(collector_t *collector, const packet_piece_t *piece);

/* Notes when the capture began, which may be long before its first packet. Call it after that packet. */
void collector_began_at(collector_t *collector, int64_t time_ns);

/* Notes that the capture has gone on until this time, and passes on the events without waiting for an ASTERIX
 * packet. */
void collector_wait_until(collector_t *collector, int64_t time_ns);

/* Sets `on_row` and `row_data` of the options. Call it before the first packet. */
void collector_send_rows(collector_t *collector, row_sink_t on_row, void *row_data);

/* Call this in a child process after fork(), to judge a capture that is still running. The collector then
 * calls none of the functions in its options. */
void collector_make_interim(collector_t *collector);

/* Ends the capture, and passes on the remaining events and rows. Nothing may be added afterwards. */
void collector_end(collector_t *collector);

static inline const dialogue_state_t *collector_state(const collector_t *collector)
{
    return dialogue_state(watch_dialogue(collector->watch));
}

/* Advances `*index` to the next selected request, and returns false if there is none. Start with
 * 0. */
bool next_counted_request(const dialogue_state_t *state, uint32_t *index);
/* A retry chain is a request with all its retries, and each of them is a try. Advances `*index` to
 * the last try of the next chain that has a selected request. Start with 0. */
bool next_last_try(const dialogue_state_t *state, uint32_t *index);
const sensor_counts_t *sensor_of_request(const collector_t *collector, const request_t *request);

/* Finds a target's position from I007/040 (`polar`), or else from I007/042 (`cartesian`). Either may be NULL.
 * Returns false if both are. */
bool locate(const uint8_t *polar, const uint8_t *cartesian, target_t *target);

#endif
