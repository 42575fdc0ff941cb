/* Cuts a TCP stream into blocks. Nothing in a stream marks where one begins, so headers are trusted only
 * while the stream is in step: from a clean CAT007 block until a gap or a broken one. Out of step, they are
 * held against the place of the next CAT007 block that can be recognised by its content.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/stream.h"

#include "core/wire/recognise.h"
#include "fields/cat007.h"
#include "plugin/dissector.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-tcp.h>
#include <epan/exceptions.h>
#include <epan/proto_data.h>

/* One direction of a connection, as far as the first pass has read it. */
typedef struct {
    uint32_t next_block; /* a sequence number */
    bool is_in_step;
} flow_t;

/* One call of the dissector. */
typedef struct {
    call_t *call;
    flow_t *flow;
    int searched_to;  /* the headers before this offset are not contradicted */
    bool is_skipping; /* what block_length() measured last is no block */
} run_t;

static flow_t *flow_of(packet_info *pinfo)
{
    conversation_t *conversation = find_or_create_conversation(pinfo);
    flow_t *directions = conversation_get_proto_data(conversation, proto_asterix007);
    if (!directions) {
        directions = wmem_alloc0_array(wmem_file_scope(), flow_t, 2);
        conversation_add_proto_data(conversation, proto_asterix007, directions);
    }
    int order = cmp_address(&pinfo->src, &pinfo->dst);
    return &directions[order ? order > 0 : pinfo->srcport > pinfo->destport];
}

/* A later pass works on a copy, and learns from a mark on the frame that a run began out of step. */
static flow_t *resume_flow(packet_info *pinfo, const struct tcpinfo *tcp)
{
    if (!tcp || PINFO_FD_VISITED(pinfo)) {
        flow_t *copy = wmem_new0(pinfo->pool, flow_t);
        copy->is_in_step = tcp && !p_get_proto_data(wmem_file_scope(), pinfo, proto_asterix007, tcp->seq);
        return copy;
    }
    flow_t *flow = flow_of(pinfo);
    *flow = (flow_t){tcp->seq, flow->is_in_step && flow->next_block == tcp->seq};
    if (!flow->is_in_step)
        p_add_proto_data(wmem_file_scope(), pinfo, proto_asterix007, tcp->seq, flow);
    return flow;
}

/* The octets before a CAT007 block that the headers in `rest` do not lead to; 0 if there is no such block. */
static size_t misleading_octets(run_t *run, span_t rest, int offset)
{
    if (run->flow->is_in_step || offset < run->searched_to)
        return 0;
    size_t before = find_cat007_block(rest);
    run->searched_to = offset + (int)before;
    bool is_contradicted = before < rest.length && blocks_fit(span_first(rest, before)) == FIT_NONE;
    return is_contradicted && blocks_fit(rest) != FIT_EXACT ? before : 0;
}

/* Waiting for all that a false header announces could hold back 64 KB of good blocks. But asking for one more
 * segment at a time is a last resort: TCP loses what it has gathered if the next two arrive swapped. */
static bool is_worth_waiting_for(const run_t *run, span_t beginning, unsigned len)
{
    const unsigned usual_block = 2048;
    beginning.length = len;
    block_t block = take_block(&beginning);
    return run->flow->is_in_step || (block.category && len <= usual_block) || is_clean_cat007(&block);
}

/* 0 asks for one more segment. */
static unsigned block_length(packet_info *pinfo, tvbuff_t *tvb, int offset, void *data)
{
    run_t *run = data;
    span_t rest = span_after(read_from(dissection_of(run->call), tvb), (size_t)offset);
    size_t skipped = misleading_octets(run, rest, offset);
    run->is_skipping = skipped > 0;
    if (skipped)
        return (unsigned)skipped;
    if (rest.length < BLOCK_HEADER && pinfo->can_desegment)
        return 0;
    unsigned len = tvb_get_ntohs(tvb, offset + 1);
    if (len < BLOCK_HEADER) /* the fault takes everything up to the next sure block */
        return (unsigned)find_cat007_block(rest);
    return len > rest.length && pinfo->can_desegment && !is_worth_waiting_for(run, rest, len) ? 0 : len;
}

static int dissect_stream_block(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree _U_, void *data)
{
    run_t *run = data;
    span_t span = read_from(dissection_of(run->call), tvb);
    run->flow->next_block += (uint32_t)span.length;
    if (run->is_skipping) {
        skip_out_of_step(run->call, span);
        return (int)span.captured;
    }
    span_t rest = span;
    block_t block = take_block(&rest);
    bool is_clean = dissect_blocks(run->call, span);
    if (block.category == CATEGORY || block.status != BLOCK_FRAMED)
        run->flow->is_in_step = is_clean && block.status == BLOCK_FRAMED;
    tvb_ensure_bytes_exist(tvb, 0, (int)span.length); /* lets TCP mark a block that is cut short */
    return (int)span.captured;
}

int dissect_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    /* Not on the stack, where its changes would be undefined after an exception. */
    run_t *run = wmem_new(pinfo->pool, run_t);
    *run = (run_t){.call = begin_call(pinfo, tree), .flow = resume_flow(pinfo, data)};
    // clang-format off
    TRY {
        tcp_dissect_pdus(tvb, pinfo, tree, true, 1, block_length, dissect_stream_block, run);
    }
    FINALLY {
        end_call(run->call);
    }
    ENDTRY;
    // clang-format on
    return (int)tvb_captured_length(tvb);
}
