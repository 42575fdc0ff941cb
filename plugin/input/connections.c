/* Keeps the state of each TCP connection, and stores what each segment adds to its stream.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/connections.h"

#include "core/stream/stream.h"
#include "core/wire/framing.h"
#include "core/wire/nanoseconds.h"
#include "core/wire/value.h"
#include "plugin/single_pass.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-tcp.h>
#include <epan/proto_data.h>

/* Within this time, a second SYN with the same sequence number is a copy that came by another route. */
#define SYN_COPY_NS (5 * NS_PER_S)
/* The key under which a frame stores its hole in a TLS stream. The frame's TLS records use the keys from 0
 * up. */
#define TLS_HOLE_KEY UINT32_MAX
/* A new session of a single pass keeps a connection that has carried data within this time. */
#define LONGEST_IDLE_NS (3600 * NS_PER_S)

/* The state of one direction of a connection. */
typedef struct {
    tcp_stream_t *stream; /* This is NULL until a segment is sent in this direction. */
    uint32_t number;      /* A serial number of the stream, which is a part of the id of its holes. */
    uint32_t first_sequence;
    int64_t start_ns, last_data_ns;
    bool has_request, has_reply; /* These say which kinds of CAT007 record the stream has carried. */
    uint16_t sensor;             /* The SAC/SIC of the sender of the latest reply. */
    uint64_t flow;               /* The flow that brought the latest new octets. */
    /* The next three members are for a stream inside TLS. They count encrypted octets, as TCP does. */
    uint32_t next_sequence;
    uint32_t undecrypted; /* The octets since a segment was lost; 0 if TLS has handed over a record since. */
    uint32_t hole_sequence; /* The sequence number of the first segment that was not decrypted. */
    bool has_lost_keys;     /* A new session has begun, so TLS can decrypt no more of this stream. */
} direction_t;

typedef struct {
    direction_t directions[2]; /* side_of() gives the index. */
    direction_t decrypted[2];  /* The streams inside TLS. */
    bool has_data;             /* A segment with a payload has been added in either direction. */
    /* The result of hash_endpoints(), which identifies the connection in a new session. */
    uint64_t endpoints;
} connection_t;

/* The segment that is being added to a stream, and the result that the stream's callbacks build for it. */
typedef struct {
    wmem_allocator_t *scope; /* The result is allocated here. */
    const packet_info *pinfo;
    const segment_t *segment;
    direction_t *direction; /* This is NULL for octets whose place in a stream is not known. */
    segment_result_t result;
    stream_chunk_t *last; /* The end of the result's list of chunks. */
    /* The last chunk holds only complete blocks of this segment, so more may be appended. */
    bool is_last_whole;
} segment_context_t;

static segment_context_t current;
/* The connections that have had a packet in this session. */
static GPtrArray *connections;
/* The connections from earlier sessions of a single pass that have had no packet in this session. The key is
 * the hash of their endpoints. */
static GHashTable *inherited;
static uint32_t stream_count;
static int64_t latest_segment_ns;
static bool has_tls;
/* Maps a frame with a part of a block to the later frame that shows the block. */
static wmem_map_t *joined_in;

static void copy_joined(stream_chunk_t *chunk, const stream_block_t *emitted)
{
    joined_piece_t *pieces = wmem_alloc_array(current.scope, joined_piece_t, emitted->segment_count);
    int64_t start = emitted->place;
    for (size_t i = 0; i < emitted->segment_count; i++) {
        const uint32_t frame = emitted->segments[i].frame;
        const int64_t end = i + 1 < emitted->segment_count ? emitted->segments[i + 1].place
                                                           : emitted->place + (int64_t)emitted->span.captured;
        pieces[i] = (joined_piece_t){frame, (uint32_t)(end - start)};
        start = end;
        if (frame != current.pinfo->num && !is_single_pass())
            wmem_map_insert(joined_in, GUINT_TO_POINTER(frame), GUINT_TO_POINTER(current.pinfo->num));
    }
    chunk->pieces = pieces;
    chunk->piece_count = (unsigned)emitted->segment_count;
    chunk->joined = wmem_memdup(current.scope, emitted->span.data, emitted->span.captured);
}

/* Learns from the first record of a block whether a client or a sensor sends in this direction. */
static void note_sender(direction_t *direction, span_t blocks)
{
    const block_t block = take_block(&blocks);
    const uint8_t *type = block.category == CATEGORY && block.status == BLOCK_FRAMED
                              ? peek_shared_item(block_records(&block), &item_410)
                              : NULL;
    if (type)
        *(*type >= TYPE_REQUEST_A ? &direction->has_request : &direction->has_reply) = true;
    const uint8_t *source =
        type && *type < TYPE_REQUEST_A ? peek_shared_item(block_records(&block), &item_010) : NULL;
    if (source)
        direction->sensor = (uint16_t)big_endian(source, 2);
}

static void take_emitted(const stream_block_t *emitted, void *user_data _U_)
{
    const span_t span = emitted->span;
    stream_chunk_t chunk = {.is_skipped = emitted->kind == STREAM_SKIPPED,
                            .offset = (uint32_t)emitted->place - current.segment->sequence,
                            .captured = (unsigned)span.captured,
                            .length = (unsigned)span.length};
    if (current.direction && !chunk.is_skipped)
        note_sender(current.direction, span);
    if (emitted->segment_count > 1 || emitted->segments[0].frame != current.pinfo->num ||
        (uint64_t)chunk.offset + chunk.captured > tvb_captured_length(current.segment->payload))
        copy_joined(&chunk, emitted);
    bool is_whole =
        !chunk.is_skipped && !chunk.joined && blocks_fit(span) == FIT_EXACT && span.captured == span.length;
    stream_chunk_t *last = current.last;
    if (is_whole && current.is_last_whole && last->offset + last->length == chunk.offset) {
        last->captured = last->length += chunk.length;
        return;
    }
    current.last = wmem_memdup(current.scope, &chunk, sizeof chunk);
    current.is_last_whole = is_whole;
    *(last ? &last->next : &current.result.chunks) = current.last;
}

static void note_hole(const hole_change_t *change, void *user_data _U_)
{
    const tcp_hole_t hole = {.next = current.result.holes,
                             .id = (uint64_t)current.direction->number << 32 | change->sequence,
                             .opened = change->opened,
                             .filled = change->filled,
                             .since_ns = current.direction->last_data_ns,
                             .is_from_sensor =
                                 current.direction->has_reply && !current.direction->has_request};
    current.result.holes = wmem_memdup(current.scope, &hole, sizeof hole);
}

static const stream_sink_t sink = {take_emitted, note_hole, NULL};

static void free_connection(void *data)
{
    connection_t *connection = data;
    for (size_t side = 0; side < 2; side++) {
        g_clear_pointer(&connection->directions[side].stream, stream_free);
        g_clear_pointer(&connection->decrypted[side].stream, stream_free);
    }
    g_free(connection);
}

static gboolean can_be_freed(void *key _U_, void *value, void *user_data _U_)
{
    const connection_t *connection = value;
    int64_t last_data_ns = 0;
    for (size_t side = 0; side < 2; side++)
        last_data_ns = MAX(last_data_ns, MAX(connection->directions[side].last_data_ns,
                                             connection->decrypted[side].last_data_ns));
    return !is_single_pass() || ABS(latest_segment_ns - last_data_ns) > LONGEST_IDLE_NS;
}

static void end_session(void)
{
    for (unsigned i = 0; i < connections->len; i++) {
        connection_t *connection = connections->pdata[i];
        connection->decrypted[0].has_lost_keys = connection->decrypted[1].has_lost_keys = true;
        g_hash_table_replace(inherited, &connection->endpoints, connection);
    }
    g_ptr_array_set_size(connections, 0);
    g_hash_table_foreach_remove(inherited, can_be_freed, NULL);
    has_tls &= is_single_pass();
}

void register_connections(void)
{
    joined_in = wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
    connections = g_ptr_array_new();
    inherited = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, free_connection);
    register_cleanup_routine(end_session);
}

/* The sequence number of a keep-alive is one too low, and it may carry one meaningless octet. */
static bool may_be_keep_alive(const segment_t *segment)
{
    unsigned length = tvb_reported_length(segment->payload);
    return !(segment->flags & TH_SYN) && (length == 0 || (length == 1 && !(segment->flags & TH_PUSH)));
}

static void start_direction(direction_t *direction, const segment_t *segment, int64_t time_ns)
{
    uint32_t sequence = segment->sequence + may_be_keep_alive(segment);
    g_clear_pointer(&direction->stream, stream_free);
    *direction = (direction_t){.stream = stream_new(sequence, &sink),
                               .number = stream_count++,
                               .first_sequence = sequence,
                               .start_ns = time_ns,
                               .last_data_ns = time_ns};
    if (segment->flags & TH_SYN)
        stream_mark_start(direction->stream);
}

static connection_t *connection_of(packet_info *pinfo)
{
    conversation_t *conversation = find_or_create_conversation(pinfo);
    connection_t *connection = conversation_get_proto_data(conversation, proto_asterix007);
    if (!connection) {
        const uint64_t endpoints = hash_endpoints(pinfo);
        if (!g_hash_table_steal_extended(inherited, &endpoints, NULL, (void **)&connection))
            connection = g_new0(connection_t, 1);
        connection->endpoints = endpoints;
        g_ptr_array_add(connections, connection);
        conversation_add_proto_data(conversation, proto_asterix007, connection);
    }
    return connection;
}

bool is_known_connection(packet_info *pinfo)
{
    return connection_of(pinfo)->has_data;
}

/* A small device may use the same port and the same initial sequence number after each restart. */
static bool is_new_connection(const direction_t *direction, const segment_t *segment, int64_t now_ns)
{
    return segment->flags & TH_SYN &&
           (segment->sequence != direction->first_sequence || now_ns - direction->start_ns > SYN_COPY_NS);
}

const segment_result_t *stored_result(packet_info *pinfo, uint32_t key)
{
    return p_get_proto_data(wmem_file_scope(), pinfo, proto_asterix007, key);
}

static const segment_result_t *store_result(packet_info *pinfo, uint32_t key)
{
    segment_result_t *result = wmem_memdup(frame_scope(pinfo), &current.result, sizeof *result);
    if (!is_single_pass())
        p_add_proto_data(wmem_file_scope(), pinfo, proto_asterix007, key, result);
    return result;
}

/* Returns the index of the packet's direction in its connection. */
static bool side_of(const packet_info *pinfo)
{
    int order = cmp_address(&pinfo->src, &pinfo->dst);
    return order ? order > 0 : pinfo->srcport > pinfo->destport;
}

static void note_flow(direction_t *direction, uint64_t flow, int64_t now_ns)
{
    if (!current.result.is_duplicate) {
        direction->last_data_ns = now_ns;
        direction->flow = flow;
    } else if (flow != direction->flow && direction->has_reply) {
        const tcp_copy_t copy = {now_ns - direction->last_data_ns, direction->sensor};
        current.result.copy = wmem_memdup(current.scope, &copy, sizeof copy);
    }
}

const segment_result_t *follow_segment(packet_info *pinfo, const segment_t *segment)
{
    connection_t *connection = connection_of(pinfo);
    bool side = side_of(pinfo);
    direction_t *direction = &connection->directions[side], *reverse = &connection->directions[!side];
    const int64_t now_ns = latest_segment_ns = packet_time_ns(pinfo);
    span_t octets = octets_of(segment->payload);
    if (!direction->stream || is_new_connection(direction, segment, now_ns)) {
        /* A client that connects again ends both old streams, also if the server's SYN is not captured. */
        if (direction->stream && !(segment->flags & TH_ACK))
            g_clear_pointer(&reverse->stream, stream_free);
        start_direction(direction, segment, now_ns);
    }

    current = (segment_context_t){
        .scope = frame_scope(pinfo), .pinfo = pinfo, .segment = segment, .direction = direction};
    if (!octets.length && connection->has_data) {
        stream_reach(direction->stream, segment->sequence);
    } else if (may_be_keep_alive(segment) && segment->sequence + 1 == stream_front(direction->stream)) {
        current.result.is_duplicate = true;
    } else if (octets.length) {
        current.result.is_duplicate = !stream_add(direction->stream, segment->sequence, octets, pinfo->num);
        note_flow(direction, packet_of(pinfo)->flow, now_ns);
        connection->has_data = true;
    }
    if (segment->flags & TH_ACK && reverse->stream && connection->has_data) {
        current.direction = reverse;

        stream_reach(reverse->stream, segment->acknowledged);
    }
    return octets.length || current.result.holes ? store_result(pinfo, segment->sequence) : NULL;
}

const segment_result_t *follow_decrypted(packet_info *pinfo, tvbuff_t *payload, uint32_t record)
{
    direction_t *direction = &connection_of(pinfo)->decrypted[side_of(pinfo)];
    if (!direction->stream)
        start_direction(direction, &(segment_t){.flags = TH_SYN, .payload = payload}, packet_time_ns(pinfo));
    const segment_t segment = {.sequence = stream_front(direction->stream), .payload = payload};
    current = (segment_context_t){
        .scope = frame_scope(pinfo), .pinfo = pinfo, .segment = &segment, .direction = direction};
    stream_add(direction->stream, segment.sequence, octets_of(payload), pinfo->num);
    direction->last_data_ns = latest_segment_ns = packet_time_ns(pinfo);
    has_tls = true;
    return store_result(pinfo, record);
}

const tcp_hole_t *follow_encrypted(packet_info *pinfo)
{
    segment_t segment;
    if (!has_tls || pinfo->ptype != PT_TCP)
        return NULL;
    direction_t *direction = &connection_of(pinfo)->decrypted[side_of(pinfo)];
    if (direction->stream && PINFO_FD_VISITED(pinfo))
        return p_get_proto_data(wmem_file_scope(), pinfo, proto_asterix007, TLS_HOLE_KEY);
    if (!direction->stream || !find_segment(pinfo, &segment) || !tvb_reported_length(segment.payload))
        return NULL;
    const uint32_t end = segment.sequence + tvb_reported_length(segment.payload);
    const bool is_ahead = !direction->next_sequence || (int32_t)(end - direction->next_sequence) > 0;
    tcp_hole_t hole = {.since_ns = direction->last_data_ns,
                       .is_from_sensor = direction->has_reply && !direction->has_request};
    if (known_packet(pinfo) && known_packet(pinfo)->tls_records) {
        hole.filled = direction->undecrypted;
        direction->undecrypted = 0;
    } else if (is_ahead && (direction->undecrypted || direction->has_lost_keys ||
                            (int32_t)(segment.sequence - direction->next_sequence) > 0)) {
        direction->hole_sequence = direction->undecrypted ? direction->hole_sequence : segment.sequence;
        hole.opened = end - direction->next_sequence;
        direction->undecrypted += hole.opened;
    }
    direction->next_sequence = is_ahead ? end : direction->next_sequence;
    if (!hole.opened && !hole.filled)
        return NULL;
    hole.id = (uint64_t)direction->number << 32 | direction->hole_sequence;
    tcp_hole_t *kept = wmem_memdup(frame_scope(pinfo), &hole, sizeof hole);
    p_add_proto_data(frame_scope(pinfo), pinfo, proto_asterix007, TLS_HOLE_KEY, kept);
    return kept;
}

const segment_result_t *split_without_stream(packet_info *pinfo, tvbuff_t *payload)
{
    const segment_t segment = {.payload = payload};
    span_t octets = octets_of(payload);
    octets.length++; /* This tells the stream that the rest will not come, as after a snap length. */
    current = (segment_context_t){.scope = pinfo->pool, .pinfo = pinfo, .segment = &segment};
    tcp_stream_t *stream = stream_new(0, &sink);
    stream_add(stream, 0, octets, pinfo->num);
    stream_free(stream);
    return wmem_memdup(pinfo->pool, &current.result, sizeof current.result);
}

uint32_t frame_joined_in(uint32_t frame)
{
    return GPOINTER_TO_UINT(wmem_map_lookup(joined_in, GUINT_TO_POINTER(frame)));
}
