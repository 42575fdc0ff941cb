/* Judges the link, and writes the summary and the files.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/outputs.h"

#include "core/format/format.h"
#include "core/format/value_words.h"
#include "core/report/write/csv.h"
#include "core/report/write/json.h"
#include "core/report/write/page.h"
#include "core/report/write/summary.h"
#include "programs/common/console.h"
#include "programs/common/staging.h"

#include <errno.h>
#include <unistd.h>

static char *subject_of(const arguments_t *arguments, const collector_t *collector)
{
    if (arguments->interfaces) {
        char *names = g_strjoinv(", ", arguments->interfaces);
        char *subject = g_strconcat(
            "Live on ", names,
            collector->is_interim
                ? " (an interim report: packets that the capture has dropped are counted only when it stops)"
                : NULL,
            NULL);
        g_free(names);
        return subject;
    }
    char **inputs = arguments->inputs;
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

/* Writes one file. OUTPUT_COUNT as the kind stands for the summary. */
static bool write_output(const arguments_t *arguments, output_kind_t kind, const char *path,
                         const link_stats_t *stats, const verdict_t *verdict)
{
    staged_t staged;
    FILE *file = open_staged(&staged, path) ? staged.file : NULL;
    if (file) {
        GString *text = g_string_new(NULL);
        char *subject = subject_of(arguments, stats->collector);
        if (kind == OUTPUT_CSV)
            write_csv(file, stats->collector);
        else if (kind == OUTPUT_HTML)
            write_page(text, subject, stats, verdict);
        else
            (kind == OUTPUT_JSON ? write_json : write_summary)(text, stats, verdict);
        fputs(text->str, file);
        g_string_free(text, true);
        g_free(subject);
    }
    bool is_written = file && close_staged(&staged);
    if (!is_written)
        tell_user(path, "cannot write: %s", g_strerror(errno));
    return is_written;
}

/* The ring of an idle link has many empty files, so all files with the same flaw share one sentence. */
static void add_file_problems(verdict_t *verdict, const GArray *files)
{
    enum {
        CORRUPT,
        CUT,
        EMPTY,
        DAY_GUESSED,
        FLAWS
    };
    static const char *const words[FLAWS] = {
        "cannot be read to its end", "is cut short", "has no packets",
        "has no date, so its day was guessed; give --date FILE=YYYY-MM-DD"};
    for (int flaw = FLAWS - 1; files && flaw >= 0; flaw--) {
        const char *first = NULL;
        unsigned count = 0;
        for (unsigned i = 0; i < files->len; i++) {
            const file_facts_t *file = &g_array_index(files, file_facts_t, i);
            const bool has[FLAWS] = {file->ending == ENDING_CORRUPT, file->ending == ENDING_CUT,
                                     !file->packets && file->ending == ENDING_WHOLE && files->len > 1,
                                     file->is_day_guessed && files->len > 1};
            first = first || !has[flaw] ? first : file->name;
            count += has[flaw];
        }
        if (!count)
            continue;
        char *sentence =
            count == 1 ? g_strdup_printf("%s %s.", first, words[flaw])
                       : g_strdup_printf("%s %s. The same holds for %u more.", first, words[flaw], count - 1);
        add_input_problem(verdict, sentence, flaw == CORRUPT);
        g_free(sentence);
    }
}

/* A limit must not pass for a sensor that was asked for and is not there. */
static void add_absent_sensors(verdict_t *verdict, const collector_t *collector)
{
    const selection_t *selection = &collector->options.selection;
    for (size_t i = 0; i < selection->sensor_count; i++) {
        text_t sentence;
        text_start(&sentence);
        text_add(&sentence, "There is no record of ");
        add_station(&sentence, selection->sensors[i]);
        text_add(&sentence, ".");
        if (!g_hash_table_contains(collector->by_station, GUINT_TO_POINTER(selection->sensors[i])))
            add_input_problem(verdict, sentence.chars, true);
    }
}

static void explain_lack_of_records(const collector_t *collector)
{
    const selection_t *selection = &collector->options.selection;
    if (collector_state(collector)->last_serial &&
        (selection->from.kind || selection->to.kind || selection->sensor_count))
        tell_user(NULL, "no CAT007 record is selected. The capture runs from %s to %s",
                  iso_time(collector->whole.first_ns).chars, iso_time(collector->whole.last_ns).chars);
    else
        tell_user(NULL, "no CAT007 record was found. For TCP on a port other than 8600, give -d "
                        "tcp.port==PORT,asterix007");
}

int write_report(const arguments_t *arguments, const reading_result_t *reading, const GArray *files)
{
    link_stats_t *stats = link_stats_new(reading->collector);
    verdict_t verdict = judge_link(stats, arguments->limits);
    add_absent_sensors(&verdict, reading->collector);
    add_file_problems(&verdict, files);
    if (reading->are_drops_unknown)
        add_input_problem(&verdict, "dumpcap did not say whether it dropped packets.", true);
    if (reading->error_message) {
        /* A share of failures in the part that was read says nothing about the whole. */
        add_input_problem(&verdict, reading->error_message, true);
        verdict.result = RESULT_UNKNOWN;
        tell_user(NULL, "%s", reading->error_message);
    }

    bool is_written = true;
    bool is_stdout_taken = writes_to_standard_output(arguments);
    for (output_kind_t kind = 0; kind < OUTPUT_EVENTS; kind++) {
        const char *path = arguments->outputs[kind];
        is_written &= !path || write_output(arguments, kind, path, stats, &verdict);
    }
    is_written &= is_stdout_taken || write_output(arguments, OUTPUT_COUNT, "-", stats, &verdict);
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        const check_t *check = &verdict.checks[id];
        if (check->result > RESULT_PASS && (is_stdout_taken || !isatty(STDOUT_FILENO)))
            tell_user(NULL, "--%s %s: %s", known_limits[id].option,
                      check->result == RESULT_FAIL ? "is exceeded" : "cannot be judged", check->explanation);
    }
    if (!stats->collector->records)
        explain_lack_of_records(stats->collector);
    result_t result = stats->collector->records ? verdict.result : RESULT_UNKNOWN;
    clear_verdict(&verdict);
    link_stats_free(stats);
    return !is_written || result == RESULT_UNKNOWN ? EXIT_NOT_JUDGED : result == RESULT_FAIL;
}

static void add_count(GString *line, uint64_t count, const char *noun)
{
    g_string_append_printf(line, "%s %s%s", grouped(count).chars, noun, by_count(count, "", "s"));
}

static void print_status(FILE *screen, const link_stats_t *stats, const verdict_t *verdict)
{
    const collector_t *collector = stats->collector;
    const int64_t now_ns =
        collector->whole.packets ? collector->whole.last_ns : g_get_real_time() * NS_PER_US;
    GString *line = g_string_new(NULL);
    g_string_printf(line, "%s  %-15s  ", time_of_day(now_ns).chars, "status");
    if (result_word(verdict->result))
        g_string_append_printf(line, "%s so far: ", result_word(verdict->result));
    add_count(line, stats->requests, "request");
    g_string_append_printf(line, ", %s failed, ", grouped(stats->failed).chars);
    add_count(line, stats->incidents->len, "incident");
    if (collector->records)
        g_string_append_printf(line, "; the last CAT007 record came %s s ago\n",
                               fixed_seconds(MAX(now_ns - collector->last_record_ns, 0), 1).chars);
    else
        g_string_append(line, "; no CAT007 record has come\n");
    fputs(line->str, screen);
    fflush(screen);
    g_string_free(line, true);
}

/* A pipe, a terminal, or a file in a read-only folder cannot be replaced whole, so it gets only the final
 * report. */
static bool can_be_rewritten(const char *path)
{
    return path && !is_written_in_place(path);
}

void write_interim_report(const arguments_t *arguments, collector_t *collector)
{
    link_stats_t *stats = link_stats_new(collector);
    verdict_t verdict = judge_link(stats, arguments->limits);
    add_absent_sensors(&verdict, collector);
    for (output_kind_t kind = 0; kind < OUTPUT_EVENTS; kind++) {
        if (can_be_rewritten(arguments->outputs[kind]))
            write_output(arguments, kind, arguments->outputs[kind], stats, &verdict);
    }
    print_status(writes_to_standard_output(arguments) ? stderr : stdout, stats, &verdict);
    clear_verdict(&verdict);
    link_stats_free(stats);
}

bool can_write_outputs(const arguments_t *arguments)
{
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        const char *path = arguments->outputs[kind];
        staged_t staged;
        if (!path || is_written_in_place(path))
            continue;
        if (!open_staged(&staged, path)) {
            tell_user(path, "cannot write: %s", g_strerror(errno));
            return false;
        }
        discard_staged(&staged);
    }
    return true;
}
