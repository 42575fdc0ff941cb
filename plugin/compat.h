/* The differences between Wireshark versions, and what their packages leave out.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COMPAT_H
#define ASTERIX007_COMPAT_H

/* First, as not every header below includes what it needs. */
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

#if WIRESHARK_AT_LEAST(4, 4)
#include <wsutil/plugins.h> /* for plugin_describe() */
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

/* What Wireshark looks for in every plugin. */
#define DEFINE_PLUGIN(kind) \
    DESCRIBE_PLUGIN(kind) \
    G_MODULE_EXPORT const char plugin_version[] = ASTERIX007_VERSION; \
    G_MODULE_EXPORT const int plugin_want_major = WIRESHARK_VERSION_MAJOR; \
    G_MODULE_EXPORT const int plugin_want_minor = WIRESHARK_VERSION_MINOR
G_MODULE_EXPORT void plugin_register(void);

/* -T ek writes the key _ws_expert once for each item of a protocol that has one, and JSON parsers keep only
 * the last. */
#define EK_REPEATS_EXPERT_KEY (!WIRESHARK_AT_LEAST(4, 2))

/* What field_info.rep holds is known for the series that are tested, where the tests also compare it with a
 * build that has this off. For any other, labels go through proto_item_set_text(). */
#ifndef WRITES_LABELS_DIRECTLY
#define WRITES_LABELS_DIRECTLY (WIRESHARK_IS(4, 0) || WIRESHARK_IS(4, 4) || WIRESHARK_IS(4, 6))
#endif

/* A column can show the value that a label holds. */
#define HAS_DETAILS_COLUMNS WIRESHARK_AT_LEAST(4, 5)

#if WIRESHARK_AT_LEAST(4, 5)
/* What starts a -z statistic says whether it did. */
typedef bool tap_start_t;
#define RETURN_STARTED(success) return success
#else
typedef void tap_start_t;
#define RETURN_STARTED(success) ((success) ? (void)0 : exit(1)) /* as Wireshark's own statistics do */
#define dissector_try_uint_with_data dissector_try_uint_new
#endif

/* Makes an export of this packet take the earlier frame along. */
#if WIRESHARK_AT_LEAST(4, 1)
#define depend_on_frame(pinfo, frame) mark_frame_as_depended_upon((pinfo)->fd, frame)
#else
#define depend_on_frame(pinfo, frame) mark_frame_as_depended_upon(pinfo, frame)
#endif

/* CMake tries the header, as the release that added this argument could not be tested. */
#ifdef HAVE_CONVERSATION_FILTER_USER_DATA
#define CONVERSATION_FILTER_PARAMETERS packet_info *pinfo, void *user_data _U_
#define REGISTER_CONVERSATION_FILTER(...) register_conversation_filter(__VA_ARGS__, NULL)
#else
#define CONVERSATION_FILTER_PARAMETERS packet_info *pinfo
#define REGISTER_CONVERSATION_FILTER(...) register_conversation_filter(__VA_ARGS__)
#endif

/* libwireshark exports these, but Debian does not ship their header. No structure is needed to use them. */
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
