/* Works through the layers of a file. convert_layer() and convert_content() call each other for each layer.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/convert.h"

#include "core/format/text.h"
#include "core/recording/detect.h"
#include "core/recording/encoding.h"
#include "programs/common/console.h"
#include "programs/common/copy_packets.h"
#include "programs/common/input_file.h"
#include "programs/common/temporary.h"
#include "programs/common/unpack.h"
#include "programs/common/wiretap.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#define MOST_LAYERS 6
#define MOST_LINES_NAMED 20

/* A file, or the content of a compressed file, an archive member or a hex dump. */
typedef struct {
    conversion_t *conversion;
    const char *name;
    input_buffer_t *input;
    const char *path; /* A path at which wiretap can read the same content, or NULL. */
    int depth;
    bool is_member, is_decoded_hex;
    source_t *source; /* It is NULL until the layer turns out to be a recording, a capture or unreadable. */
} layer_t;

static source_t *source_of(layer_t *layer)
{
    if (!layer->source)
        layer->source = add_source(layer->conversion, layer->name);
    return layer->source;
}

/* Reports an error after which nothing more of the layer can be read. */
#define GIVE_UP(layer, why, ...) \
    (source_of(layer)->facts.ending = (why), REPORT_ERROR((layer)->conversion, (layer)->name, __VA_ARGS__))

static void convert_content(layer_t *layer);

static void convert_layer(layer_t *layer, read_callback_t read, void *source, const input_buffer_t *outer)
{
    conversion_t *conversion = layer->conversion;
    input_buffer_t input = open_input_buffer(read, source);
    layer->input = &input;
    if (input.window.length)
        convert_content(layer);
    else if (!input.failure && !layer->is_member && conversion->output.path)
        GIVE_UP(layer, ENDING_WHOLE, "the file is empty");
    if (input.failure && !(outer && input.failure == outer->failure))
        GIVE_UP(layer, input.is_cut ? ENDING_CUT : ENDING_CORRUPT, "cannot read%s: %s",
                input.offset + input.window.length ? " to the end" : "", input.failure);
    if (layer->source && !layer->source->path && !conversion->output.path) {
        layer->source->path = take_output(&conversion->output);
        layer->source->is_temporary = true;
    }
    layer->input = NULL;
    close_input_buffer(&input);
}

static void convert_container(layer_t *layer, container_t *container)
{
    conversion_t *conversion = layer->conversion;
    for (member_t member; !conversion->output.failure && next_member(container, &member);) {
        if (member.damage) {
            GIVE_UP(layer, ENDING_CORRUPT, "%s", member.damage);
            continue;
        }
        char *name = member.name ? g_strconcat(layer->name, ": ", member.name, NULL) : NULL;
        layer_t inner = {conversion, name ? name : layer->name,
                         .path = is_gzip(container) && !layer->depth ? layer->path : NULL,
                         .depth = layer->depth + 1, .is_member = layer->is_member || name};
        conversion->output.may_be_rearranged |= inner.is_member;
        convert_layer(&inner, read_member, container, layer->input);
        layer->source = name ? layer->source : inner.source;
        g_free(name);
    }
    bool is_cut;
    const char *failure = close_container(container, &is_cut);
    if (failure && failure != layer->input->failure)
        GIVE_UP(layer, is_cut ? ENDING_CUT : ENDING_CORRUPT, "%s", failure);
}

static void report_line(uint64_t line, uint64_t offset, const char *problem, void *data)
{
    layer_t *layer = data;
    source_t *source = source_of(layer);
    count_damage(layer->conversion, source);
    if (source->facts.damaged_places <= MOST_LINES_NAMED)
        tell_user(layer->name, "line %" PRIu64 " (offset %" PRIu64 ") %s", line, offset, problem);
}

/* Returns false if no line near the start of the text holds hex. */
static bool convert_text(layer_t *layer)
{
    conversion_t *conversion = layer->conversion;
    text_options_t text = conversion->options->text;
    text.day = day_given_for(conversion->options, layer->name);
    hex_text_t *hex = hex_text_new(layer->input, &text, report_line, layer);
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
                         .is_decoded_hex = true,
                         .source = source_of(layer)};
        convert_layer(&inner, read_hex_text, hex, layer->input);
    }
    if (layer->source->facts.damaged_places > MOST_LINES_NAMED)
        tell_user(layer->name, "%" PRIu64 " errors in total; only the first ones are listed",
                  layer->source->facts.damaged_places);
    if (prose_lines(hex) && conversion->packets > packets)
        tell_user(layer->name, "note: %" PRIu64 " line%s of text without a message ignored", prose_lines(hex),
                  by_count(prose_lines(hex), "", "s"));
    if (has_guessed_year(hex))
        tell_user(layer->name,
                  "note: the dates in the text have no year, so 1970 is used; give the year with --date");
    if (has_relative_times(hex))
        tell_user(layer->name,
                  "note: some lines have a number that may be a relative time. It is ignored, and the times "
                  "in the blocks are used. To read it as seconds from the start, give --time-format %%s.%%f");
    const time_above_t above = doubtful_time_above(hex);
    if (above.line)
        tell_user(layer->name, "note: the time in line %" PRIu64 " is used %s", above.line,
                  above.is_taken ? "for the message below it; if that line is a heading, put a # before it"
                                 : "as a heading, because few messages have a time; the messages get the "
                                   "times in their blocks");
    hex_text_free(hex);
    return true;
}

/* Keeps a capture for the report. Wiretap reads only files, so a capture without a path is copied to a
 * temporary file. */
static void keep_capture(layer_t *layer)
{
    source_t *source = source_of(layer);
    input_buffer_t *input = layer->input;
    source->facts.is_capture = true;
    source->dating.source = DAY_KNOWN;
    source->is_temporary = !layer->path;
    if (layer->path) {
        source->path = g_strdup(layer->path);
        input->failure = NULL; /* Wiretap will report the error when it reads the file. */
        return;
    }
    int descriptor = open_temporary(NULL, &source->path);
    bool is_written = descriptor >= 0;
    for (; is_written && await_octets(input, true); consume(input, input->window.length))
        is_written = write_all(descriptor, input->window.data, input->window.length);
    if (!is_written)
        layer->conversion->output.failure = g_strerror(errno);
    if (descriptor >= 0)
        close(descriptor);
}

static bool is_capture_layer(void *data)
{
    const layer_t *layer = data;
    span_t window = layer->input->window;
    /* Wiretap is shown only the start of a long text. Its text readers search the whole file, in a time that
     * grows with the square of the longest word. */
    if (window.length > WINDOW_SIZE && is_text(window))
        return begins_a_capture(span_first(window, WINDOW_SIZE));
    return layer->path && !has_pcap_magic(window) ? is_capture_file(layer->path, window)
                                                  : begins_a_capture(window);
}

static file_kind_t kind_of(layer_t *layer, splitter_t *splitter)
{
    const recording_options_t *options = layer->conversion->options;
    const wrapper_t *between = &options->text.wrapper;
    const input_buffer_t *input = layer->input;
    const bool skips = between->header || between->trailer;
    const format_t format =
        layer->is_decoded_hex && options->format == FORMAT_TEXT ? FORMAT_UNKNOWN : options->format;
    if (format == FORMAT_UNKNOWN && !skips)
        return detect_kind(splitter, input->window, input->is_at_end, is_capture_layer, layer);
    if (format != FORMAT_TEXT && !is_text(input->window))
        return detect_kind_with_wrapper(splitter, skips ? between : &wrappers[format], input->window,
                                        input->is_at_end, is_capture_layer, layer);
    /* Some capture formats are text with hex in it. asterix2pcap reads that hex if its options say so. */
    const bool may_be_capture = !layer->conversion->output.path || !is_text(input->window);
    return may_be_capture && is_capture_layer(layer) ? KIND_CAPTURE : KIND_TEXT;
}

/* Tells the user why a layer is not converted. */
static void refuse(layer_t *layer, file_kind_t kind, const splitter_t *splitter)
{
    const bool is_text = kind == KIND_TEXT;
    const other_file_t *other = identify_other_file(layer->input->window);
    const wrapper_t *wrapper = &splitter->context.wrapper;
    if (layer->is_member && !layer->is_decoded_hex && (other ? other->is_document : is_text))
        tell_user(layer->name, "note: this is %s, not a recording; ignored", other ? other->name : "text");
    else if (other)
        GIVE_UP(layer, ENDING_CORRUPT, "not ASTERIX: this is %s%s", other->name,
                other->is_document ? "" : ", which has to be unpacked first");
    else if (is_text)
        GIVE_UP(layer, ENDING_CORRUPT,
                "not ASTERIX: this is text that isn't a capture file, and no line near the start %s",
                layer->conversion->options->text.pattern
                    ? "has hex where --pattern looks for it"
                    : "is in hex (use --pattern to say where the hex is)");
    else if (kind == KIND_WRAPPED)
        GIVE_UP(
            layer, ENDING_CORRUPT,
            "the blocks are in an unknown wrapper; to read them, give --skip-before %zu --skip-after %zu%s",
            wrapper->header, wrapper->trailer,
            wrapper->header + wrapper->trailer == wrappers[FORMAT_GPS].trailer
                ? " (the file looks like GPS, but its times are not plausible; --format gps reads it anyway)"
                : "");
    else
        GIVE_UP(layer, ENDING_CORRUPT,
                "not ASTERIX: it isn't a capture file, and too few valid blocks were found near its start. "
                "It was tried as " FORMAT_NAMES
                ". Use --format to read it anyway, or --skip-before and --skip-after for another wrapper");
}

/* A README or a file of notes in an archive is not converted, even if it quotes a message. */
static bool is_named_like_readme(const layer_t *layer)
{
    return layer->is_member && g_regex_match_simple("(: |/)(read_?me[^/:]*|notes?(\\.txt)?|[^/:]*\\.md)$",
                                                    layer->name, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

/* Returns false if the octets so far are nothing that can be converted or kept. */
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
        return kind == KIND_TEXT && !is_named_like_readme(layer) && convert_text(layer);
    return true;
}

static void convert_content(layer_t *layer)
{
    input_buffer_t *input = layer->input;
    if (layer->depth > MOST_LAYERS) {
        GIVE_UP(layer, ENDING_CORRUPT, "packed in more than " G_STRINGIFY(MOST_LAYERS) " layers; skipped");
        return;
    }
    for (;; wait_for_more(input)) {
        container_t *container = open_container(input);
        if (container) {
            convert_container(layer, container);
            return;
        }
        reader_t reader = {.input = input};
        file_kind_t kind = kind_of(layer, &reader.splitter);
        if (convert_as(layer, kind, &reader))
            return;
        if (input->is_at_end || input->window.length >= WINDOW_SIZE) {
            refuse(layer, kind, &reader.splitter);
            return;
        }
    }
}

static void convert_path(conversion_t *conversion, const char *path, bool is_member)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    layer_t layer = {conversion, .name = is_stdin ? "standard input" : path, .is_member = is_member};
    input_file_t file;
    const char *failure = open_input_file(&file, path);
    if (failure) {
        GIVE_UP(&layer, ENDING_CORRUPT, "cannot read: %s",
                errno == ENOENT ? "No such file: it doesn't exist" : failure);
        return;
    }
    layer.path = file.size && !is_stdin ? path : NULL;
    convert_layer(&layer, read_from_file, &file, NULL);
    close_input_file(&file);
    clear_progress();
}

void convert_file(conversion_t *conversion, const char *path)
{
    convert_path(conversion, path, false);
}

void convert_file_of_folder(conversion_t *conversion, const char *path)
{
    convert_path(conversion, path, true);
}
