/* Has tshark read the captures.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/tshark.h"

#include "core/format/format.h"
#include "core/report/collect/coverage.h"
#include "programs/common/compat.h"
#include "programs/common/console.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define UNTRACKED "asterix007.track_requests"

/* After so many packets, the monitor's tshark forgets what its other dissectors have kept: reassembled
 * datagrams, conversations, and the state of any other protocol on the link. */
#define PACKETS_IN_SESSION "50000"

/* TLS needs the handshake for as long as a connection lasts. */
static bool decrypts_tls(char *const *options)
{
    while (*options && !g_str_has_prefix(*options, "tls."))
        options++;
    return *options;
}

bool start_tshark(tshark_t *tshark, merged_capture_t capture, char *const *options, bool is_live)
{
    /* The collector follows the requests itself. */
    const char *const untracked = UNTRACKED ":FALSE";
    const char *const statistic = is_live ? TAP_PIPE_STATISTIC TAP_PIPE_LIVE TAP_PIPE_OWN_DESCRIPTOR
                                          : TAP_PIPE_STATISTIC TAP_PIPE_OWN_DESCRIPTOR;
    const char *const reset =
        is_live && CAN_RESET_TSHARK && !decrypts_tls(options) ? "-M" PACKETS_IN_SESSION : NULL;
    const char *const words[] = {"tshark",  "-n", "-q",      "-r",  capture.path, "-z",
                                 statistic, "-o", untracked, reset, NULL};
    bool is_started =
        start_child(&tshark->child, words, options, capture.descriptor, TAP_PIPE_DESCRIPTOR, is_live);
    if (capture.descriptor >= 0)
        close(capture.descriptor);
    return is_started;
}

bool read_tshark(tshark_t *tshark)
{
    uint8_t octets[1 << 16];
    ssize_t count = read(tshark->child.output, octets, sizeof octets);
    return count > 0 ? read_tap_pipe(&tshark->reader, octets, (size_t)count) : count < 0 && errno == EINTR;
}

static void explain_silence(const char *complaint)
{
    if (!complaint || strstr(complaint, UNTRACKED) || strstr(complaint, TAP_PIPE_STATISTIC))
        tell_user(
            NULL,
            "tshark does not load release " ASTERIX007_VERSION
            " of the asterix007 plugin. Install it for this Wireshark, and check with: tshark -G plugins. "
            "As root, tshark ignores a personal plugin folder");
    else
        tell_user(NULL, "%s", complaint);
}

reading_result_t finish_tshark(tshark_t *tshark, const char *cause)
{
    bool has_failed;
    reading_result_t result = {.collector = tshark->reader.collector};
    clear_tap_pipe_reader(&tshark->reader);
    close(tshark->child.output);
    char *said = finish_child(&tshark->child, &has_failed);
    if (has_failed)
        result.error_message =
            cause ? g_strdup_printf("%s tshark then said: %s", cause, said) : g_strdup(said);
    else if (cause || !result.collector || tshark->reader.is_complete)
        result.error_message = g_strdup(cause);
    else
        result.error_message = g_strdup_printf(
            "tshark ended before it had passed on all packets; another plugin may have stopped it. %s", said);
    g_free(said);
    if (result.collector && result.error_message && !cause && !result.collector->whole.packets)
        collector_free(g_steal_pointer(&result.collector));
    if (!result.collector) {
        explain_silence(result.error_message);
        g_free(g_steal_pointer(&result.error_message));
    }
    return result;
}

static uint64_t packets_in(const GArray *files)
{
    uint64_t count = 0;
    for (unsigned i = 0; i < files->len; i++)
        count += g_array_index(files, file_facts_t, i).packets;
    return count;
}

static int64_t length_of(const GArray *files)
{
    int64_t first_ns = INT64_MAX;
    int64_t last_ns = 0;
    for (unsigned i = 0; i < files->len; i++) {
        const file_facts_t *file = &g_array_index(files, file_facts_t, i);
        first_ns = file->packets ? MIN(first_ns, file->first_ns) : first_ns;
        last_ns = MAX(last_ns, file->last_ns);
    }
    return last_ns > first_ns ? last_ns - first_ns : 0;
}

reading_result_t collect_from_inputs(inputs_t *inputs, const collector_options_t *collector_options,
                                     char *const *options)
{
    tshark_t tshark = {.reader.options = *collector_options};
    tshark.reader.options.selection.capture_ns = length_of(facts_of(inputs));
    tshark.reader.interface_files = files_of_interfaces(inputs);
    merged_capture_t capture = start_merging(inputs);
    if (!capture.path) {
        tell_user(NULL, "cannot make a pipe: %s", g_strerror(errno));
        return (reading_result_t){0};
    }
    if (!start_tshark(&tshark, capture, options, false)) {
        finish_merging(inputs);
        return (reading_result_t){0};
    }
    while (read_tshark(&tshark))
        show_progress((uint64_t)tshark.reader.file_offset, capture.size);
    clear_progress();
    reading_result_t result = finish_tshark(&tshark, NULL);
    const char *merging_failure = finish_merging(inputs);
    if (merging_failure) {
        g_free(result.error_message);
        result.error_message = g_strdup_printf("The files cannot be joined: %s", merging_failure);
    }
    if (result.collector && !result.error_message && tshark.reader.packets < packets_in(facts_of(inputs)))
        result.error_message = g_strdup_printf(
            "tshark passed on %s of the %s packets. Is the protocol asterix007 disabled in Wireshark?",
            grouped(tshark.reader.packets).chars, grouped(packets_in(facts_of(inputs))).chars);
    if (merging_failure && !result.collector)
        tell_user(NULL, "%s", result.error_message);
    if (result.collector && !result.error_message)
        collector_note_files(result.collector, facts_of(inputs));
    return result;
}
