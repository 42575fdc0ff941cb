/* Copies a recording to packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/convert.h"

#include "core/recording/detect.h"
#include "core/recording/encoding.h"
#include "core/recording/hex_text.h"
#include "core/recording/times.h"
#include "core/words/text.h"
#include "programs/common/console.h"
#include "programs/common/input.h"
#include "programs/common/unpack.h"
#include "programs/common/wiretap.h"

#include <inttypes.h>

#define MOST_LAYERS 6

/* A file, or what one layer of it holds. */
typedef struct {
    conversion_t *conversion;
    const char *name;
    supply_t *supply;
    int depth;
    bool is_member;
} layer_t;

#define FLAW(content, ...) ((content)->conversion->flaws++, tell_user((content)->name, __VA_ARGS__))

void set_date(conversion_t *conversion, const char *text)
{
    const int64_t last_day_in_reach = 80000;
    int64_t day;
    if (!parse_date(text, &day))
        refuse_command_line("--date takes a day from 1970 to 2499 as YYYY-MM-DD, not %s", text);
    conversion->has_date = true;
    conversion->output.shift_days = MAX(day - last_day_in_reach, 0);
    conversion->clock.first_midnight_ns = (day - conversion->output.shift_days) * NS_PER_DAY;
}

static void report_skipped(const layer_t *content, format_t format, const stretch_t *skipped)
{
    static const char *const causes[] = {
        [PIECE_IMPOSSIBLE_LENGTH] = "has an impossible length",
        [PIECE_NO_TRAILER] = "is damaged: no trailer is where its length points",
        [PIECE_OVERLAPPED] = "has lost octets: the next begins inside it",
        [PIECE_UNPROVEN] = "is damaged, or what follows it is: no other begins where it ends",
        [PIECE_CUT_OFF] = "is cut short by the end of the file",
    };
    const char *unit = wrappers[format].unit_name;
    if (skipped->cause == PIECE_LATE_START)
        FLAW(content,
             "no %s begins at offset %" PRIu64 ": the recording starts inside one; %" PRIu64 " bytes skipped",
             unit, skipped->offset, skipped->length);
    else if (skipped->cause == PIECE_STRAY)
        FLAW(content, "what is at offset %" PRIu64 " is no %s; %" PRIu64 " bytes skipped", skipped->offset,
             unit, skipped->length);
    else
        FLAW(content, "the %s at offset %" PRIu64 " %s; %" PRIu64 " bytes skipped", unit, skipped->offset,
             causes[skipped->cause], skipped->length);
}

static void copy_packet(const layer_t *content, format_t format, const recorded_t *packet)
{
    conversion_t *conversion = content->conversion;
    if (conversion->output.udp_port && packet->blocks.length > LONGEST_UDP_PAYLOAD) {
        FLAW(content, "the %s at offset %" PRIu64 " is too long for UDP; %" PRIu64 " bytes skipped",
             wrappers[format].unit_name, packet->offset, packet->blocks.length);
        return;
    }
    if (packet->is_misfit)
        FLAW(content, "the %s at offset %" PRIu64 " is not filled by its blocks, and is written as it is",
             wrappers[format].unit_name, packet->offset);
    for (span_t rest = packet->blocks; rest.length;) {
        block_t block = take_block(&rest);
        conversion->blocks[block.category] += block.status == BLOCK_FRAMED;
    }
    if (packet->is_malformed)
        FLAW(content,
             "the CAT007 block at offset %" PRIu64
             " is malformed, or has lost octets; it is written as it is",
             packet->offset);
    conversion->packets++;
    write_packet(&conversion->output, packet);
}

typedef struct {
    uint64_t octets, stretches, first_offset;
} fillers_t;

static void note_filler(const layer_t *content, const fillers_t *filler, const char *what)
{
    if (filler->stretches)
        tell_user(content->name,
                  "note: %" PRIu64 " bytes of %s passed over in %" PRIu64 " place%s, from offset %" PRIu64,
                  filler->octets, what, filler->stretches, by_count(filler->stretches, "", "s"),
                  filler->first_offset);
}

/* From the text, if there is one, or else by the splitter. */
static void copy_units(const layer_t *content, const splitter_t *splitter, hex_text_t *hex)
{
    conversion_t *conversion = content->conversion;
    const format_t format = hex ? FORMAT_TEXT : splitter->evidence.wrapper.format;
    fillers_t fillers[FILLER_KINDS] = {{0}};
    reader_t reader = {.supply = content->supply, .clock = &conversion->clock};
    recorded_t recorded;
    bool is_timed = true;
    conversion->formats_met |= 1U << format;
    if (splitter)
        reader.splitter = *splitter;
    for (read_status_t status;
         !conversion->output.failure && (status = hex ? read_next_message(hex, reader.clock, &recorded)
                                                      : read_next(&reader, &recorded)) != READ_ENDED;) {
        if (status == READ_PAUSED) {
            flush_output(&conversion->output);
        } else if (status == READ_PACKET) {
            copy_packet(content, format, &recorded);
            is_timed &= conversion->clock.is_running;
        } else if (is_damage(reader.skipped.cause)) {
            report_skipped(content, format, &reader.skipped);
        } else {
            fillers_t *filler = &fillers[reader.skipped.filler];
            *filler = (fillers_t){filler->octets + reader.skipped.length, filler->stretches + 1,
                                  filler->stretches ? filler->first_offset : reader.skipped.offset};
        }
    }
    note_filler(content, &fillers[FILLER_TEXT], "text");
    note_filler(content, &fillers[FILLER_ZEROS], "zero fill");
    if (!is_timed)
        tell_user(
            content->name,
            "note: no I007/140 or other time near the start; until one comes, packets are timed 00:00:00");
    if (conversion->clock.corrected)
        tell_user(content->name,
                  "note: the time of %" PRIu64 " packet%s was far from the feed's, and was set by the feed's",
                  conversion->clock.corrected, by_count(conversion->clock.corrected, "", "s"));
    continue_clock(&conversion->clock);
}

/* --date settles which date is meant, and overrides one that is neither. */
static bool start_rff(const layer_t *content)
{
    conversion_t *conversion = content->conversion;
    int64_t starts_ns[2] = {0};
    size_t count = read_rff_start(content->supply->window, starts_ns);
    if (count == 2 && !conversion->has_date) {
        FLAW(content,
             "the RFF header's date, %.8s, could have the day or the month first; say which day it is with "
             "--date",
             (const char *)content->supply->window.data);
        return false;
    }
    bool is_date_given = conversion->has_date && (count != 1 || !conversion->packets);
    conversion->clock.start_ns =
        is_date_given ? conversion->clock.first_midnight_ns + starts_ns[0] % NS_PER_DAY : starts_ns[0];
    return true;
}

static void refuse(const layer_t *content, const char *objection)
{
    if (content->is_member || !content->conversion->leaves_other_files)
        FLAW(content, "%s", objection);
}

static void report_line(uint64_t line, uint64_t offset, const char *trouble, void *content)
{
    FLAW((const layer_t *)content, "line %" PRIu64 " (offset %" PRIu64 ") %s", line, offset, trouble);
}

static void convert_content(layer_t *content);

static void convert_layer(const layer_t *outer, const char *member, read_t read, void *source)
{
    supply_t supply = open_supply(read, source);
    char *name = member ? g_strconcat(outer->name, ": ", member, NULL) : g_strdup(outer->name);
    layer_t content = {outer->conversion, name, &supply, outer->depth + 1, outer->is_member || member};
    if (supply.window.length || (!supply.failure && !content.is_member))
        convert_content(&content);
    if (supply.failure && supply.failure != outer->supply->failure)
        FLAW(&content, "cannot read%s: %s", supply.offset + supply.window.length ? " to the end" : "",
             supply.failure);
    close_supply(&supply);
    g_free(name);
}

static void convert_package(const layer_t *content, package_t *package)
{
    const char *member;
    while (!content->conversion->output.failure && next_member(package, &member))
        convert_layer(content, member, read_member, package);
    const char *failure = close_package(package);
    if (failure && failure != content->supply->failure)
        FLAW(content, "%s", failure);
}

static void convert_text(layer_t *content, hex_text_t *hex)
{
    if (has_messages(hex)) {
        copy_units(content, NULL, hex);
    } else {
        convert_layer(content, NULL, read_hex_text, hex);
    }
    if (prose_lines(hex) && content->conversion->packets)
        tell_user(content->name, "note: %" PRIu64 " line%s of text without a message passed over",
                  prose_lines(hex), by_count(prose_lines(hex), "", "s"));
    hex_text_free(hex);
}

static bool asks_wiretap(void *supply)
{
    return begins_a_capture(((const supply_t *)supply)->window);
}

/* False if the window does not show what it is. */
static bool convert_if_known(layer_t *content, const char **objection)
{
    supply_t *supply = content->supply;
    format_t format = content->conversion->format;
    *objection = "not ASTERIX: no data blocks, in any known wrapper, near the start (--format overrides)";
    if (content->depth > MOST_LAYERS) {
        FLAW(content, "packed in more than " G_STRINGIFY(MOST_LAYERS) " layers; skipped");
        return true;
    }
    package_t *package = open_package(supply);
    if (package) {
        convert_package(content, package);
        return true;
    }
    splitter_t splitter;
    file_kind_t found = format == FORMAT_UNKNOWN
                            ? detect_kind(&splitter, supply->window, supply->is_at_end, asks_wiretap, supply)
                        : format == FORMAT_TEXT || is_text(supply->window) ? KIND_TEXT
                                                                           : KIND_RECORDING;
    if (found == KIND_TEXT) {
        const text_rules_t rules = {wrappers[FORMAT_RAW], .day = NO_DAY};
        hex_text_t *hex = hex_text_new(supply, &rules, report_line, content);
        if (hex)
            convert_text(content, hex);
        *objection = "not ASTERIX: this is text, and no line near the start is in hex";
        if (hex || format == FORMAT_TEXT || format == FORMAT_UNKNOWN)
            return hex;
    }
    if (found == KIND_CAPTURE)
        refuse(content, "already a capture file; no conversion is needed");
    if (found == KIND_CAPTURE || found == KIND_UNKNOWN || found == KIND_WRAPPED)
        return found == KIND_CAPTURE;
    if (format != FORMAT_UNKNOWN)
        start_splitting(&splitter, &wrappers[format]);
    if (splitter.evidence.wrapper.format != FORMAT_RFF || start_rff(content))
        copy_units(content, &splitter, NULL);
    return true;
}

static void convert_content(layer_t *content)
{
    supply_t *supply = content->supply;
    const char *objection = "the file is empty";
    while (supply->window.length && !convert_if_known(content, &objection)) {
        if (supply->is_at_end || supply->window.length >= LOOKAHEAD) {
            refuse(content, objection);
            return;
        }
        wait_for_more(supply);
    }
    if (!supply->offset && !supply->window.length)
        refuse(content, objection);
}

void convert_file(conversion_t *conversion, const char *path)
{
    supply_t nothing = {0};
    layer_t outside = {conversion, strcmp(path, "-") == 0 ? "standard input" : path, &nothing, -1, false};
    input_t input;
    const char *failure = open_input(&input, path);
    if (failure) {
        FLAW(&outside, "cannot read: %s", failure);
        return;
    }
    convert_layer(&outside, NULL, read_input, &input);
    close_input(&input);
    clear_progress();
}
