/* asterix007-report: the command line, the files and the exit status.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/coverage.h"
#include "core/report/json.h"
#include "core/report/page.h"
#include "core/report/rows.h"
#include "core/report/summary.h"
#include "programs/common/console.h"
#include "programs/common/guard.h"
#include "programs/common/settings.h"
#include "programs/common/staging.h"
#include "programs/report/tshark.h"

#include <errno.h>
#include <math.h>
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
    GPtrArray *tshark_options;
} arguments_t;

static double limit_from(limit_id_t id, const char *text)
{
    const limit_t *description = &known_limits[id];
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
        OWN_OPTIONS = 5
    };
    GOptionEntry options[OWN_OPTIONS + LIMIT_COUNT + 1] = {
        {"csv", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_CSV], "Write a row for each request",
         "FILE"},
        {"json", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_JSON], "Write the figures", "FILE"},
        {"html", 0, 0, G_OPTION_ARG_FILENAME, &arguments->outputs[OUTPUT_HTML], "Write the page", "FILE"},
        {"decode-as", 'd', 0, G_OPTION_ARG_STRING_ARRAY, &decodings,
         "As tshark's -d: tcp.port==4001,asterix007", "RULE"},
        {"preference", 'o', 0, G_OPTION_ARG_STRING_ARRAY, &preferences,
         "As tshark's -o: asterix007.ack_timeout:5", "SETTING"},
    };
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        options[OWN_OPTIONS + id] = (GOptionEntry){
            known_limits[id].option,  0, 0, G_OPTION_ARG_STRING, &limits[id], known_limits[id].help,
            known_limits[id].argument};
    arguments->inputs = parse_command_line(
        argv, "FILE...",
        "Says how an ASTERIX CAT007 link did. The captures or recordings are read as one link.\n"
        "Exit status: 0 if all limits hold, 1 if one does not, 2 if it could not judge.",
        options, recording_options);
    if (!arguments->inputs[0])
        refuse_command_line("needs a FILE");
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        arguments->limits[id] = limits[id] ? limit_from(id, limits[id]) : NO_LIMIT;
    arguments->tshark_options = g_ptr_array_new();
    pass_to_tshark(arguments->tshark_options, "-o", preferences);
    pass_to_tshark(arguments->tshark_options, "-d", decodings);
    g_ptr_array_add(arguments->tshark_options, NULL);
}

static void check_outputs(const arguments_t *arguments)
{
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        const char *path = arguments->outputs[kind];
        const char *objection = path ? objection_to_output(path, arguments->inputs, MAY_REPLACE_TEXT) : NULL;
        if (objection)
            refuse_command_line("%s %s, and is not overwritten", path, objection);
        for (output_kind_t earlier = 0; path && earlier < kind; earlier++) {
            if (g_strcmp0(path, arguments->outputs[earlier]) == 0)
                refuse_command_line("%s is named for two outputs", path);
        }
    }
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
    staged_t staged;
    FILE *file = open_staged(&staged, path) ? staged.file : NULL;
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
    bool is_written = file && close_staged(&staged);
    if (!is_written)
        tell_user(path, "cannot write: %s", g_strerror(errno));
    return is_written;
}

static void add_file_problems(judgement_t *judgement, const GArray *files)
{
    for (unsigned i = 0; i < files->len; i++) {
        const file_facts_t *file = &g_array_index(files, file_facts_t, i);
        if (file->ending == ENDING_WHOLE)
            continue;
        char *sentence = g_strdup_printf(
            file->ending == ENDING_CUT ? "%s is cut short." : "%s cannot be read to its end.", file->name);
        add_input_problem(judgement, sentence, file->ending == ENDING_CORRUPT);
        g_free(sentence);
    }
}

static int report(const arguments_t *arguments, const reading_result_t *reading, const GArray *files)
{
    survey_note_files(reading->survey, files);
    health_t *health = health_new(reading->survey);
    judgement_t judgement = judge_health(health, arguments->limits);
    add_file_problems(&judgement, files);
    if (reading->trouble)
        add_input_problem(&judgement, reading->trouble, true);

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
            tell_user(NULL, "--%s %s: %s", known_limits[id].option,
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
    start_program("asterix007-report");
    parse_arguments(&arguments, argv);
    check_outputs(&arguments);
    inputs_t *inputs = open_inputs(arguments.inputs);
    if (!inputs)
        return EXIT_NOT_JUDGED;
    reading_result_t reading = survey_inputs(inputs, (char **)arguments.tshark_options->pdata);
    int status = reading.survey ? report(&arguments, &reading, facts_of(inputs)) : EXIT_NOT_JUDGED;
    if (reading.survey)
        survey_free(reading.survey);
    g_free(reading.trouble);
    close_inputs(inputs);
    return status;
}
