/* asterix007-report: the command line, the files and the exit status.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/json.h"
#include "core/report/page.h"
#include "core/report/rows.h"
#include "core/report/summary.h"
#include "programs/common/console.h"
#include "programs/common/convert.h"
#include "programs/report/tshark.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXIT_NOT_JUDGED 2

typedef enum {
    OUTPUT_CSV,
    OUTPUT_JSON,
    OUTPUT_HTML,
    OUTPUT_COUNT
} output_kind_t;

typedef struct {
    char **inputs;
    char *outputs[OUTPUT_COUNT];
    double limits[LIMIT_COUNT];
    char *date;
    GPtrArray *tshark_options;
} arguments_t;

/* Converted recordings, which a signal must not leave behind. */
static char **temporary_files;

static void remove_temporary_files(void)
{
    for (char **path = temporary_files; path && *path; path++)
        unlink(*path);
}

static void end_by_signal(int number)
{
    remove_temporary_files();
    signal(number, SIG_DFL);
    raise(number);
}

static double limit_from(limit_id_t id, const char *text)
{
    const limit_description_t *description = &limit_descriptions[id];
    char *end;
    double limit = g_ascii_strtod(text, &end);
    bool is_percent = strcmp(description->argument, "PERCENT") == 0;
    const char *unit = is_percent ? "%" : strcmp(description->argument, "SECONDS") == 0 ? "s" : "";
    if (end == text || (*end && strcmp(end, unit) != 0) || !(limit >= 0 && limit <= (is_percent ? 100 : 1e9)))
        refuse_command_line("--%s takes a number of at least 0%s, such as %s, not %s", description->option,
                            is_percent ? " and at most 100" : "", unit[0] ? "0.5" : "3", text);
    return limit;
}

static void pass_to_tshark(GPtrArray *options, const char *flag, char **values)
{
    for (; values && *values; values++) {
        g_ptr_array_add(options, (char *)flag);
        g_ptr_array_add(options, *values);
    }
}

static void parse_arguments(arguments_t *arguments, char **argv)
{
    static char **decodings;
    static char **preferences;
    static char *limits[LIMIT_COUNT];
    enum {
        OWN_OPTIONS = 6
    };
    GOptionEntry options[OWN_OPTIONS + LIMIT_COUNT + 1] = {
        {"csv", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_CSV], "Write a row for each request",
         "FILE"},
        {"json", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_JSON], "Write the figures", "FILE"},
        {"html", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_HTML], "Write the page", "FILE"},
        {"date", 0, 0, G_OPTION_ARG_STRING, &arguments->date, "The UTC day on which the recordings begin",
         "YYYY-MM-DD"},
        {"decode-as", 'd', 0, G_OPTION_ARG_STRING_ARRAY, &decodings,
         "As tshark's -d: tcp.port==4001,asterix007", "RULE"},
        {"preference", 'o', 0, G_OPTION_ARG_STRING_ARRAY, &preferences,
         "As tshark's -o: asterix007.ack_timeout:5", "SETTING"},
    };
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        options[OWN_OPTIONS + id] = (GOptionEntry){limit_descriptions[id].option,
                                                   0,
                                                   0,
                                                   G_OPTION_ARG_STRING,
                                                   &limits[id],
                                                   limit_descriptions[id].help,
                                                   limit_descriptions[id].argument};
    arguments->inputs = parse_command_line(
        argv, "FILE...",
        "Says how an ASTERIX CAT007 link did. The captures or recordings are read as one link.\n"
        "Exit status: 0 if all limits hold, 1 if one does not, 2 if it could not judge.",
        options);
    if (!arguments->inputs[0])
        refuse_command_line("needs a FILE");
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        arguments->limits[id] = limits[id] ? limit_from(id, limits[id]) : NO_LIMIT;
    arguments->tshark_options = g_ptr_array_new();
    pass_to_tshark(arguments->tshark_options, "-o", preferences);
    pass_to_tshark(arguments->tshark_options, "-d", decodings);
    g_ptr_array_add(arguments->tshark_options, NULL);
}

/* "--csv *.pcap" makes the first capture the output. */
static bool holds_binary_data(const char *path)
{
    struct stat status;
    char start[4096];
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    size_t count = file ? fread(start, 1, sizeof start, file) : 0;
    if (file)
        fclose(file);
    return memchr(start, '\0', count);
}

static void check_outputs(const arguments_t *arguments)
{
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        const char *path = arguments->outputs[kind];
        for (char **input = arguments->inputs; path && *input; input++) {
            if (is_same_file(*input, path))
                refuse_command_line("%s is an input, and is not overwritten", path);
        }
        if (path && holds_binary_data(path))
            refuse_command_line("%s is not a text file, and is not overwritten", path);
        for (output_kind_t earlier = 0; path && earlier < kind; earlier++) {
            if (g_strcmp0(path, arguments->outputs[earlier]) == 0)
                refuse_command_line("%s is named for two outputs", path);
        }
    }
}

static bool is_plain_file(const char *path)
{
    return strcmp(path, "-") != 0 && g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

/* Replaces each recording among the files by a capture. False if one cannot be read. A pipe can be read only
 * once, so it must be a capture. */
static bool convert_recordings(char **captures, conversion_t *conversion, uint64_t *flaws)
{
    unsigned count = g_strv_length(captures);
    temporary_files = g_new0(char *, count + 1);
    for (unsigned i = 0, made = 0; i < count; i++) {
        if (!is_plain_file(captures[i]))
            continue;
        GError *error = NULL;
        char *path = NULL;
        int descriptor = g_file_open_tmp("asterix007-XXXXXX.pcapng", &path, &error);
        if (descriptor < 0) {
            tell_user(NULL, "%s", error->message);
            return false;
        }
        close(descriptor);
        conversion->output.path = temporary_files[made++] = path;
        uint64_t packets = conversion->packets;
        conversion->flaws = conversion->formats_met = 0;
        convert_file(conversion, captures[i]);
        if (!close_output(&conversion->output))
            tell_user(path, "cannot write: %s", conversion->output.failure);
        if (conversion->output.failure || (conversion->flaws && conversion->packets == packets))
            return false;
        *flaws += conversion->flaws;
        if (conversion->packets > packets) {
            g_free(captures[i]);
            captures[i] = path;
        }
    }
    return true;
}

static char *subject_of(char **inputs)
{
    unsigned count = g_strv_length(inputs);
    char *first = g_filename_display_basename(inputs[0]);
    char *last = g_filename_display_basename(inputs[count - 1]);
    char *subject = count == 1
                        ? g_strdup(first)
                        : g_strdup_printf("%s %s %s (%u files; frames are counted as mergecap joins them)",
                                          first, count == 2 ? "and" : "to", last, count);
    g_free(first);
    g_free(last);
    return subject;
}

/* `kind` is OUTPUT_COUNT for the summary. */
static bool write_output(const arguments_t *arguments, output_kind_t kind, const char *path,
                         const health_t *health, const judgement_t *judgement)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wb");
    if (file) {
        GString *text = g_string_new(NULL);
        char *subject = subject_of(arguments->inputs);
        if (kind == OUTPUT_CSV)
            write_csv(file, health->survey);
        else if (kind == OUTPUT_HTML)
            write_page(text, subject, health, judgement);
        else
            (kind == OUTPUT_JSON ? write_json : write_summary)(text, health, judgement);
        fputs(text->str, file);
        g_string_free(text, true);
        g_free(subject);
    }
    bool is_written = file && fflush(file) == 0 && !ferror(file);
    if (file && file != stdout)
        is_written &= fclose(file) == 0;
    if (!is_written)
        tell_user(path, "cannot write: %s", g_strerror(errno));
    return is_written;
}

static int report(const arguments_t *arguments, const reading_result_t *reading, uint64_t flaws)
{
    health_t *health = health_new(reading->survey);
    judgement_t judgement = judge_health(health, arguments->limits);
    if (flaws) {
        char *sentence = g_strdup_printf("The recording is damaged in %" PRIu64
                                         " place%s, so some replies may seem to be missing.",
                                         flaws, by_count(flaws, "", "s"));
        add_input_problem(&judgement, sentence, false);
        g_free(sentence);
    }
    if (reading->trouble)
        add_input_problem(&judgement, reading->trouble, reading->hides_traffic);

    bool is_written = true;
    bool is_stdout_taken = false;
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        const char *path = arguments->outputs[kind];
        is_stdout_taken |= g_strcmp0(path, "-") == 0;
        is_written &= !path || write_output(arguments, kind, path, health, &judgement);
    }
    is_written &= is_stdout_taken || write_output(arguments, OUTPUT_COUNT, "-", health, &judgement);
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        const check_t *check = &judgement.checks[id];
        if (check->result > RESULT_PASS && (is_stdout_taken || !isatty(STDOUT_FILENO)))
            tell_user(NULL, "--%s %s: %s", limit_descriptions[id].option,
                      check->result == RESULT_FAIL ? "does not hold" : "cannot be judged", check->finding);
    }
    if (!health->survey->records)
        tell_user(NULL, "no CAT007 record was found. For TCP on a port other than 8600, give -d "
                        "tcp.port==PORT,asterix007");
    result_t result = health->survey->records ? judgement.result : RESULT_UNKNOWN;
    clear_judgement(&judgement);
    health_free(health);
    return !is_written || result == RESULT_UNKNOWN ? EXIT_NOT_JUDGED : result == RESULT_FAIL;
}

int main(int argc G_GNUC_UNUSED, char **argv)
{
    static arguments_t arguments;
    static conversion_t conversion = {.format = FORMAT_UNKNOWN, .leaves_other_files = true};
    start_program("asterix007-report");
    parse_arguments(&arguments, argv);
    check_outputs(&arguments);
    if (arguments.date)
        set_date(&conversion, arguments.date);
    atexit(remove_temporary_files);
    signal(SIGINT, end_by_signal);
    signal(SIGTERM, end_by_signal);

    uint64_t flaws = 0;
    static char **captures;
    captures = g_strdupv(arguments.inputs);
    if (!convert_recordings(captures, &conversion, &flaws))
        return EXIT_NOT_JUDGED;
    reading_result_t reading = survey_captures(captures, (char **)arguments.tshark_options->pdata);
    if (!reading.survey)
        return EXIT_NOT_JUDGED;
    int status = report(&arguments, &reading, flaws);
    survey_free(reading.survey);
    g_free(reading.trouble);
    return status;
}
