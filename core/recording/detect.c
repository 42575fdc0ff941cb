/* Tells the binary formats apart by content: each is tried on the beginning of the file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"

#include "core/recording/splitter.h"
#include "core/recording/supply.h"
#include "core/recording/times.h"
#include "core/wire/recognise.h"
#include "core/wire/value.h"

#include <glib.h>

#define UDP_HEADER 8
#define ENOUGH_UNITS 4

typedef struct {
    size_t in_units, in_damage; /* octets */
    unsigned units, flaws, familiar_units, datagrams;
    bool has_cat007, begins_soundly;
} trial_t;

/* A chain of units that fills a UDP datagram lies in a capture file. */
static bool is_udp_payload(span_t file, const uint8_t *start, const uint8_t *end)
{
    if (start - file.data < UDP_HEADER + 20)
        return false;
    size_t length = (size_t)big_endian(start - 4, 2);
    bool has_ipv4 = start[-28] == 0x45 && start[-19] == 17;
    bool has_ipv6 = start - file.data >= UDP_HEADER + 40 && start[-48] >> 4 == 6 && start[-42] == 17;
    return (has_ipv4 || has_ipv6) && length >= UDP_HEADER + (size_t)(end - start);
}

static trial_t try_format(format_t format, span_t file, bool is_at_end)
{
    trial_t trial = {0};
    splitter_t splitter;
    start_splitting(&splitter, format);
    /* As far as there is room to look ahead; a live feed has none to spare. */
    size_t tried = is_at_end || file.length < LOOKAHEAD ? MIN(file.length, LOOKAHEAD) : LOOKAHEAD / 2;
    for (span_t rest = file; splitter.offset < tried;) {
        bool is_familiar = rest.length > formats[format].header &&
                           knows_signature(&splitter.evidence.census,
                                           signature_of(span_after(rest, formats[format].header)));
        piece_t piece = next_piece(&splitter, rest, is_at_end);
        if (piece.kind == PIECE_UNDECIDED)
            break;
        trial.datagrams +=
            is_udp_payload(file, rest.data, rest.data + (piece.kind == PIECE_UNIT ? piece.length : 0));
        if (piece.kind == PIECE_UNIT && piece.unit.status == UNIT_WHOLE) {
            span_t blocks = piece.unit.blocks;
            block_t first = take_block(&blocks);
            bool is_cat007 = is_clean_cat007(&first);
            trial.begins_soundly |= !trial.flaws && (is_cat007 || format == FORMAT_FINAL);
            trial.has_cat007 |= is_cat007;
            trial.familiar_units += is_familiar;
            trial.in_units += MIN(piece.length, tried - (size_t)(rest.data - file.data));
            trial.units++;
        } else if (is_damage(piece.kind)) {
            trial.in_damage += piece.length;
            trial.flaws += !piece.continues;
        }
        rest = span_after(rest, piece.length);
    }
    return trial;
}

static bool is_plausible(format_t format, const trial_t *trial, bool is_at_end)
{
    bool has_proof = trial->has_cat007 || trial->familiar_units || trial->units >= 2 * ENOUGH_UNITS ||
                     format == FORMAT_FINAL ||
                     (!trial->flaws && (is_at_end || formats[format].header) && format != FORMAT_GPS);
    return trial->units && has_proof &&
           (trial->begins_soundly || trial->in_units >= trial->in_damage ||
            trial->familiar_units >= 4 * ENOUGH_UNITS * trial->flaws);
}

detection_t detect_format(span_t window, bool is_at_end)
{
    detection_t best = {.format = FORMAT_UNKNOWN};
    size_t most = 0;
    int64_t starts_ns[2];
    for (format_t format = 0; format <= FORMAT_RAW; format++) {
        if (format == FORMAT_RFF && !read_rff_start(window, starts_ns))
            continue;
        trial_t trial = try_format(format, window, is_at_end);
        best.has_udp_headers |= trial.datagrams && 2 * trial.datagrams >= trial.flaws;
        if (is_plausible(format, &trial, is_at_end) && trial.in_units > most) {
            /* A trailer's last octet and the next length also chain as blocks. */
            most = format == FORMAT_FINAL && trial.in_units > trial.in_damage ? SIZE_MAX : trial.in_units;
            best.format = format;
            best.is_beyond_doubt = format == FORMAT_FINAL ||
                                   ((trial.has_cat007 || trial.familiar_units >= ENOUGH_UNITS - 1) &&
                                    trial.units >= ENOUGH_UNITS * trial.flaws) ||
                                   (trial.begins_soundly && trial.flaws == 1);
        }
    }
    return best.has_udp_headers ? (detection_t){FORMAT_UNKNOWN, false, true} : best;
}

size_t read_rff_start(span_t window, int64_t starts_ns[2])
{
    char text[20] = "";
    if (window.length < formats[FORMAT_RFF].file_header)
        return 0;
    memcpy(text, window.data, sizeof text - 1);
    int64_t time_ns;
    const char *rest = text + strspn(text, " ");
    if (take_time(&rest, &time_ns) == TIME_ABSOLUTE) {
        starts_ns[0] = time_ns;
        return 1;
    }
    unsigned date[3];
    size_t count = 0;
    if (!take_numbers(&rest, '/', date, 3) || date[2] > 99 || *rest++ != ' ' ||
        take_time(&rest, &time_ns) != TIME_OF_DAY)
        return 0;
    for (size_t month = 0; month < (date[0] == date[1] ? 1U : 2U); month++) {
        if (midnight_of(date[2] + (date[2] < 70 ? 2000 : 1900), date[month], date[1 - month],
                        &starts_ns[count]))
            starts_ns[count++] += time_ns;
    }
    return count;
}
