/* Hides the differences between Wireshark's versions, and declares what their packages leave out. The
 * plugin's files include Wireshark's basic headers through this one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COMPAT_H
#define ASTERIX007_COMPAT_H

/* This header comes first, because not every header below includes what it needs. */
#include <epan/packet.h>

#include <epan/conversation_filter.h>
#include <epan/tap.h>
#include <gmodule.h>
#include <stdbool.h>
#include <stdlib.h>
#include <ws_version.h>

#define WIRESHARK_AT_LEAST(major, minor) \
    (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))
#define WIRESHARK_IS(major, minor) (WIRESHARK_VERSION_MAJOR == (major) && WIRESHARK_VERSION_MINOR == (minor))

/* callback_bool_t is the boolean type of Wireshark's callbacks, such as a heuristic dissector. */
#if WIRESHARK_AT_LEAST(4, 4)
#include <wsutil/plugins.h> /* This header declares plugin_describe(). */
typedef bool callback_bool_t;
#else
typedef gboolean callback_bool_t;
#endif

#ifdef WS_PLUGIN_DESC_DISSECTOR
#define DESCRIBE_PLUGIN(kind) \
    G_MODULE_EXPORT uint32_t plugin_describe(void) \
    { \
        return kind; \
    }
#else
#define DESCRIBE_PLUGIN(kind)
#endif

/* Defines the symbols that Wireshark looks for in every plugin. */
#define DEFINE_PLUGIN(kind) \
    DESCRIBE_PLUGIN(kind) \
    G_MODULE_EXPORT const char plugin_version[] = ASTERIX007_VERSION; \
    G_MODULE_EXPORT const int plugin_want_major = WIRESHARK_VERSION_MAJOR; \
    G_MODULE_EXPORT const int plugin_want_minor = WIRESHARK_VERSION_MINOR
G_MODULE_EXPORT void plugin_register(void);

/* Before 4.2, -T ek writes the key _ws_expert once for each item of a protocol that has an expert finding,
 * and JSON parsers keep only the last. */
#define EK_REPEATS_EXPERT_KEY (!WIRESHARK_AT_LEAST(4, 2))

/* Labels are written straight into field_info.rep only in the Wireshark series that are tested. The tests
 * compare the output there with that of a build that has this option off. In any other series, labels go
 * through proto_item_set_text(). */
#ifndef WRITES_LABELS_DIRECTLY
#define WRITES_LABELS_DIRECTLY (WIRESHARK_IS(4, 0) || WIRESHARK_IS(4, 4) || WIRESHARK_IS(4, 6))
#endif

/* In these versions, a custom column can show a value as it is written in the label. */
#define HAS_DETAILS_COLUMNS WIRESHARK_AT_LEAST(4, 5)

#if WIRESHARK_AT_LEAST(4, 5)
/* The return type of the function that starts a -z statistic. From 4.5 on, that function returns whether it
 * succeeded. Before 4.5 it exits on failure, as Wireshark's own statistics do. */
typedef bool tap_start_t;
#define RETURN_STARTED(success) return success
#else
typedef void tap_start_t;
#define RETURN_STARTED(success) ((success) ? (void)0 : exit(1))
#define dissector_try_uint_with_data dissector_try_uint_new
#endif

/* Makes Wireshark include the earlier frame whenever this packet is exported. */
#if WIRESHARK_AT_LEAST(4, 1)
#define depend_on_frame(pinfo, frame) mark_frame_as_depended_upon((pinfo)->fd, frame)
#else
#define depend_on_frame(pinfo, frame) mark_frame_as_depended_upon(pinfo, frame)
#endif

/* CMake checks the header for the user_data argument, because the release that added it could not be tested.
 */
#ifdef HAVE_CONVERSATION_FILTER_USER_DATA
#define CONVERSATION_FILTER_PARAMETERS packet_info *pinfo, void *user_data _U_
#define REGISTER_CONVERSATION_FILTER(...) register_conversation_filter(__VA_ARGS__, NULL)
#else
#define CONVERSATION_FILTER_PARAMETERS packet_info *pinfo
#define REGISTER_CONVERSATION_FILTER(...) register_conversation_filter(__VA_ARGS__)
#endif

/* libwireshark exports these functions, but Debian does not ship their header. They can be used without the
 * definition of any structure. */
#ifdef HAVE_SEQUENCE_ANALYSIS_H
#include <epan/sequence_analysis.h>
#else
typedef struct register_analysis register_analysis_t;
WS_DLL_PUBLIC void register_seq_analysis(const char *name, const char *ui_name, int proto_id,
                                         const char *tap_listener, unsigned tap_flags,
                                         tap_packet_cb tap_func);
WS_DLL_PUBLIC register_analysis_t *sequence_analysis_find_by_name(const char *name);
WS_DLL_PUBLIC tap_packet_cb sequence_analysis_get_packet_func(register_analysis_t *analysis);
#endif

#endif
