/* Finds the recordings in a file, and converts them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/convert.h"

#include "core/format/text.h"
#include "core/recording/detect.h"
#include "core/recording/encoding.h"
#include "programs/common/console.h"
#include "programs/common/copy.h"
#include "programs/common/input.h"
#include "programs/common/temporary.h"
#include "programs/common/unpack.h"
#include "programs/common/wiretap.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#define MOST_LAYERS 6
#define MOST_LINES_NAMED 20

/* A file, or what one layer of it holds. */
typedef struct {
    conversion_t *conversion;
    const char *name;
    supply_t *supply;
    const char *path; /* by which wiretap reads the same octets, or NULL */
    int depth;
    bool is_member, is_spelt_out;
    source_t *source; /* once it has turned out to be one */
} layer_t;

static source_t *source_of(layer_t *layer)
{
    if (!layer->source)
        layer->source = add_source(layer->conversion, layer->name);
    return layer->source;
}

/* Nothing more of the layer can be read. */
#define GIVE_UP(layer, why, ...) \
    (source_of(layer)->facts.ending = (why), REPORT_FLAW((layer)->conversion, (layer)->name, __VA_ARGS__))

static void convert_content(layer_t *layer);

static void convert_layer(layer_t *layer, read_t read, void *source, const supply_t *outer)
{
    conversion_t *conversion = layer->conversion;
    supply_t supply = open_supply(read, source);
    layer->supply = &supply;
    if (supply.window.length)
        convert_content(layer);
    else if (!supply.failure && !layer->is_member && conversion->output.path)
        GIVE_UP(layer, ENDING_WHOLE, "the file is empty");
    if (supply.failure && !(outer && supply.failure == outer->failure))
        GIVE_UP(layer, supply.is_cut ? ENDING_CUT : ENDING_CORRUPT, "cannot read%s: %s",
                supply.offset + supply.window.length ? " to the end" : "", supply.failure);
    if (layer->source && !layer->source->path && !conversion->output.path) {
        layer->source->path = take_output(&conversion->output);
        layer->source->is_temporary = true;
    }
    layer->supply = NULL;
    close_supply(&supply);
}

static void convert_package(layer_t *layer, package_t *package)
{
    conversion_t *conversion = layer->conversion;
    for (member_t member; !conversion->output.failure && next_member(package, &member);) {
        if (member.damage) {
            GIVE_UP(layer, ENDING_CORRUPT, "%s", member.damage);
            continue;
        }
        char *name = member.name ? g_strconcat(layer->name, ": ", member.name, NULL) : NULL;
        layer_t inner = {conversion, name ? name : layer->name,
                         .path = is_gzip(package) && !layer->depth ? layer->path : NULL,
                         .depth = layer->depth + 1, .is_member = layer->is_member || name};
        conversion->output.may_be_rearranged |= inner.is_member;
        convert_layer(&inner, read_member, package, layer->supply);
        layer->source = name ? layer->source : inner.source;
        g_free(name);
    }
    bool is_cut;
    const char *failure = close_package(package, &is_cut);
    if (failure && failure != layer->supply->failure)
        GIVE_UP(layer, is_cut ? ENDING_CUT : ENDING_CORRUPT, "%s", failure);
}

static void report_line(uint64_t line, uint64_t offset, const char *trouble, void *data)
{
    layer_t *layer = data;
    source_t *source = source_of(layer);
    count_damage(layer->conversion, source);
    if (source->facts.damaged_places <= MOST_LINES_NAMED)
        tell_user(layer->name, "line %" PRIu64 " (offset %" PRIu64 ") %s", line, offset, trouble);
}

/* False if no line near the start holds hex. */
static bool convert_text(layer_t *layer)
{
    conversion_t *conversion = layer->conversion;
    text_rules_t rules = conversion->settings->rules;
    rules.day = day_given_for(conversion->settings, layer->name);
    hex_text_t *hex = hex_text_new(layer->supply, &rules, report_line, layer);
    if (!hex)
        return false;
    const uint64_t packets = conversion->packets;
    if (has_messages(hex)) {
        copy_messages(conversion, source_of(layer), hex);
    } else {
        layer_t inner = {conversion,
                         layer->name,
                         .depth = layer->depth + 1,
                         .is_member = layer->is_member,
                         .is_spelt_out = true,
                         .source = source_of(layer)};
        convert_layer(&inner, read_hex_text, hex, layer->supply);
    }
    if (layer->source->facts.damaged_places > MOST_LINES_NAMED)
        tell_user(layer->name, "%" PRIu64 " faults in all; only the first lines are named",
                  layer->source->facts.damaged_places);
    if (prose_lines(hex) && conversion->packets > packets)
        tell_user(layer->name, "note: %" PRIu64 " line%s of text without a message passed over",
                  prose_lines(hex), by_count(prose_lines(hex), "", "s"));
    if (has_guessed_year(hex))
        tell_user(layer->name, "note: the lines name no year, so it is 1970; --date gives it");
    if (has_relative_times(hex))
        tell_user(layer->name,
                  "note: lines have a number that may be a relative time, and get their blocks' times; "
                  "--time-format %%s.%%f reads it as seconds from the start");
    const time_above_t above = doubtful_time_above(hex);
    if (above.line)
        tell_user(layer->name, "note: the time in line %" PRIu64 " is taken %s", above.line,
                  above.is_taken
                      ? "for that of the message below it; if it is a heading, put a # before it"
                      : "for a heading's, as few messages have a time; they get their blocks' times");
    hex_text_free(hex);
    return true;
}

/* Wiretap reads only what has a path. */
static void keep_capture(layer_t *layer)
{
    source_t *source = source_of(layer);
    supply_t *supply = layer->supply;
    source->facts.is_capture = true;
    source->dating.source = DAY_KNOWN;
    source->is_temporary = !layer->path;
    if (layer->path) {
        source->path = g_strdup(layer->path);
        supply->failure = NULL; /* wiretap will come to it */
        return;
    }
    int descriptor = open_temporary(NULL, &source->path);
    bool is_written = descriptor >= 0;
    for (; is_written && await_octets(supply, true); consume(supply, supply->window.length))
        is_written = write_all(descriptor, supply->window.data, supply->window.length);
    if (!is_written)
        layer->conversion->output.failure = g_strerror(errno);
    if (descriptor >= 0)
        close(descriptor);
}

static bool asks_wiretap(void *data)
{
    const layer_t *layer = data;
    span_t window = layer->supply->window;
    /* Wiretap's readers of text search a whole file, and their time grows with the square of its longest
     * word. */
    if (window.length > LOOKAHEAD && is_text(window))
        return begins_a_capture(span_first(window, LOOKAHEAD));
    return layer->path && !has_pcap_magic(window) ? is_capture_file(layer->path, window)
                                                  : begins_a_capture(window);
}

static file_kind_t kind_of(layer_t *layer, splitter_t *splitter)
{
    const settings_t *settings = layer->conversion->settings;
    const wrapper_t *between = &settings->rules.wrapper;
    const supply_t *supply = layer->supply;
    const bool skips = between->header || between->trailer;
    const format_t format =
        layer->is_spelt_out && settings->format == FORMAT_TEXT ? FORMAT_UNKNOWN : settings->format;
    if (format == FORMAT_UNKNOWN && !skips)
        return detect_kind(splitter, supply->window, supply->is_at_end, asks_wiretap, layer);
    if (format != FORMAT_TEXT && !is_text(supply->window))
        return detect_kind_as_told(splitter, skips ? between : &wrappers[format], supply->window,
                                   supply->is_at_end, asks_wiretap, layer);
    /* Some captures are text with hex in it, and the converter reads that hex if it is told to. */
    const bool may_be_capture = !layer->conversion->output.path || !is_text(supply->window);
    return may_be_capture && asks_wiretap(layer) ? KIND_CAPTURE : KIND_TEXT;
}

static void refuse(layer_t *layer, file_kind_t kind, const splitter_t *splitter)
{
    const bool is_text = kind == KIND_TEXT;
    const foreign_t *foreign = foreign_kind(layer->supply->window);
    const wrapper_t *wrapper = &splitter->evidence.wrapper;
    if (layer->is_member && !layer->is_spelt_out && (foreign ? foreign->is_document : is_text))
        tell_user(layer->name, "note: this is %s, and no recording; passed over",
                  foreign ? foreign->name : "text");
    else if (foreign)
        GIVE_UP(layer, ENDING_CORRUPT, "not ASTERIX: this is %s%s", foreign->name,
                foreign->is_document ? "" : ", which has to be unpacked first");
    else if (is_text)
        GIVE_UP(layer, ENDING_CORRUPT,
                "not ASTERIX: this is text that isn't a capture file, and no line near the start %s",
                layer->conversion->settings->rules.pattern ? "has hex where --pattern looks for it"
                                                           : "is in hex (--pattern says where the hex is)");
    else if (kind == KIND_WRAPPED)
        GIVE_UP(layer, ENDING_CORRUPT,
                "the blocks are in an unknown wrapper; --skip-before %zu --skip-after %zu reads them%s",
                wrapper->header, wrapper->trailer,
                wrapper->header + wrapper->trailer == wrappers[FORMAT_GPS].trailer
                    ? " (as GPS, their times make no sense; --format gps takes them all the same)"
                    : "");
    else
        GIVE_UP(layer, ENDING_CORRUPT,
                "not ASTERIX: it isn't a capture file, and too few sound blocks are near its start, whether "
                "raw or as FINAL, ORADIS, RFF, GPS or hex text (--format reads on; --skip-before and "
                "--skip-after take off another wrapper)");
}

/* It may quote a message. */
static bool is_named_as_note(const layer_t *layer)
{
    return layer->is_member && g_regex_match_simple("(: |/)(read_?me[^/:]*|notes?(\\.txt)?|[^/:]*\\.md)$",
                                                    layer->name, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

/* False if the window does not show what it is. */
static bool convert_as(layer_t *layer, file_kind_t kind, reader_t *reader)
{
    conversion_t *conversion = layer->conversion;
    if (kind == KIND_RECORDING || kind == KIND_LIKELY_RECORDING)
        copy_units(conversion, source_of(layer), reader, conversion->has_one_input && !layer->is_member);
    else if (kind == KIND_CAPTURE && conversion->output.path)
        GIVE_UP(layer, ENDING_CORRUPT, "already a capture file; no conversion is needed");
    else if (kind == KIND_CAPTURE)
        keep_capture(layer);
    else
        return kind == KIND_TEXT && !is_named_as_note(layer) && convert_text(layer);
    return true;
}

static void convert_content(layer_t *layer)
{
    supply_t *supply = layer->supply;
    if (layer->depth > MOST_LAYERS) {
        GIVE_UP(layer, ENDING_CORRUPT, "packed in more than " G_STRINGIFY(MOST_LAYERS) " layers; skipped");
        return;
    }
    for (;; wait_for_more(supply)) {
        package_t *package = open_package(supply);
        if (package) {
            convert_package(layer, package);
            return;
        }
        reader_t reader = {.supply = supply};
        file_kind_t kind = kind_of(layer, &reader.splitter);
        if (convert_as(layer, kind, &reader))
            return;
        if (supply->is_at_end || supply->window.length >= LOOKAHEAD) {
            refuse(layer, kind, &reader.splitter);
            return;
        }
    }
}

void convert_file(conversion_t *conversion, const char *path)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    layer_t layer = {conversion, .name = is_stdin ? "standard input" : path};
    input_t input;
    const char *failure = open_input(&input, path);
    if (failure) {
        GIVE_UP(&layer, ENDING_CORRUPT, "cannot read: %s",
                errno == ENOENT ? "No such file: it doesn't exist" : failure);
        return;
    }
    layer.path = input.size && !is_stdin ? path : NULL;
    convert_layer(&layer, read_input, &input, NULL);
    close_input(&input);
    clear_progress();
}
