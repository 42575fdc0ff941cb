/* Buffers the messages of the tap pipe, and writes them to its file descriptor.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/pipe_writer.h"

#include "core/report/collect/tap_pipe.h"
#include "plugin/single_pass.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/settings.h"
#include "plugin/taps/tap.h"
#include "plugin/tracker.h"

#include <epan/stat_tap_ui.h>
#include <errno.h>
#ifdef _WIN32
#include <io.h>
#define WRITE _write
#else
#include <fcntl.h>
#include <unistd.h>
#define WRITE write
#endif

/* The buffer is written when it holds this many octets. */
#define FULL_BUFFER (1U << 16)

/* The writing end of the tap pipe. */
typedef struct {
    int descriptor;
    bool is_live; /* Each packet is written at once. */
    GByteArray *unwritten;
    GHashTable *known_flows; /* The flows whose names have been sent. */
    uint64_t packets;
} pipe_writer_t;

static bool flush_pipe(const pipe_writer_t *writer)
{
    GByteArray *unwritten = writer->unwritten;
    while (unwritten->len) {
        int count = (int)WRITE(writer->descriptor, unwritten->data, unwritten->len);
        if (count < 0 && errno != EINTR)
            return false;
        g_byte_array_remove_range(unwritten, 0, (unsigned)MAX(count, 0));
    }
    return true;
}

static tap_packet_status pass_on_packet(void *data, packet_info *pinfo, epan_dissect_t *edt _U_,
                                        const void *tap_data, tap_flags_t flags _U_)
{
    pipe_writer_t *writer = data;
    const packet_t *packet = tap_data;
    const packet_facts_t facts = facts_of(pinfo, packet, true);
    const uint64_t flow = facts.flow >> SOURCE_PORT_BITS;
    if (has_record_or_broken_block(packet) && !g_hash_table_contains(writer->known_flows, &flow)) {
        const flow_name_t name = name_flow(pinfo);
        g_hash_table_add(writer->known_flows, g_memdup2(&flow, sizeof flow));
        send_flow(writer->unwritten, facts.flow, &name);
    }
    send_packet_facts(writer->unwritten, &facts, pinfo->fd->file_off);
    for (unsigned i = 0; i < tapped_count(packet); i++)
        send_piece(writer->unwritten, &tapped_at(packet, i)->piece);
    writer->packets++;
    bool is_due = writer->is_live || writer->unwritten->len >= FULL_BUFFER;
    return is_due && !flush_pipe(writer) ? TAP_PACKET_FAILED : TAP_PACKET_REDRAW;
}

/* tshark draws its statistics once, after the last packet. */
static void end_pipe(void *data)
{
    const pipe_writer_t *writer = data;
    send_end(writer->unwritten, writer->packets);
    flush_pipe(writer);
}

static void free_pipe_writer(void *data)
{
    pipe_writer_t *writer = data;
    g_byte_array_unref(writer->unwritten);
    g_hash_table_unref(writer->known_flows);
    g_free(writer);
}

static tap_start_t start_tap_pipe(const char *argument, void *user_data _U_)
{
    const rules_t rules = preferred_rules();
    pipe_writer_t *writer = g_new(pipe_writer_t, 1);
    *writer =
        (pipe_writer_t){.descriptor = strstr(argument, TAP_PIPE_OWN_DESCRIPTOR) ? TAP_PIPE_DESCRIPTOR : 1,
                        .is_live = strstr(argument, TAP_PIPE_LIVE),
                        .unwritten = g_byte_array_new(),
                        .known_flows = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL)};
#ifndef _WIN32
    /* A program that a Lua plugin starts must not keep the pipe open. */
    fcntl(writer->descriptor, F_SETFD, writer->descriptor == TAP_PIPE_DESCRIPTOR ? FD_CLOEXEC : 0);
#endif
    send_greeting(writer->unwritten, &rules);
    GPtrArray *settings = changed_settings();
    for (unsigned i = 0; i < settings->len; i++)
        send_setting(writer->unwritten, settings->pdata[i]);
    g_ptr_array_unref(settings);
    flush_pipe(writer);
    begin_single_pass();
    RETURN_STARTED(!register_tap_listener(PACKET_TAP_NAME, writer, NULL, TL_REQUIRES_NOTHING, NULL,
                                          pass_on_packet, end_pipe, free_pipe_writer));
}

void register_pipe_writer(void)
{
    stat_tap_ui description = {.group = REGISTER_STAT_GROUP_GENERIC,
                               .cli_string = TAP_PIPE_STATISTIC,
                               .tap_init_cb = start_tap_pipe};
    register_stat_tap_ui(&description, NULL);
}
