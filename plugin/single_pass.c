/* How long the plugin keeps what it knows about a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/single_pass.h"

#include "plugin/dissection.h"

#include <epan/prefs.h>

static bool is_single;
static wmem_allocator_t *capture_memory;

static void end_session(void)
{
    if (!is_single)
        wmem_free_all(capture_memory);
}

void register_single_pass(void)
{
    capture_memory = wmem_allocator_new(WMEM_ALLOCATOR_SIMPLE);
    register_cleanup_routine(end_session);
}

static void turn_off(const char *preference)
{
    char *setting = g_strconcat(preference, ":FALSE", NULL);
    char *error = NULL;
    prefs_set_pref(setting, &error);
    g_free(error);
    g_free(setting);
}

static void note_own_port(const char *table _U_, ftenum_t type _U_, void *port _U_, void *entry,
                          void *is_found)
{
    dissector_handle_t handle = dtbl_entry_get_handle(entry);
    *(bool *)is_found |= handle && dissector_handle_get_protocol_index(handle) == proto_asterix007;
}

void begin_single_pass(void)
{
    bool is_inside_tls = false;
    is_single = true;
    turn_off("udp.calculate_timestamps");
    turn_off("tcp.calculate_timestamps");
    /* TLS cannot decrypt a stream unless TCP's analysis keeps retransmitted segments from it. */
    dissector_table_foreach("tls.port", note_own_port, &is_inside_tls);
    if (!is_inside_tls)
        turn_off("tcp.analyze_sequence_numbers");
}

bool is_single_pass(void)
{
    return is_single;
}

wmem_allocator_t *capture_scope(void)
{
    return capture_memory;
}

wmem_allocator_t *frame_scope(const packet_info *pinfo)
{
    return is_single ? pinfo->pool : wmem_file_scope();
}
