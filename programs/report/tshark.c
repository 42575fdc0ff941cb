/* Has tshark read the captures. Programs are started without a shell.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/tshark.h"

#include "core/report/feed.h"
#include "programs/common/console.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    GPid pid;
    int output;
    FILE *errors; /* a file, so that a flood of warnings cannot block it */
} child_t;

/* `input` is a descriptor, or -1. Frees the arguments. */
static bool start_child(child_t *child, GPtrArray *arguments, int input, const char *package)
{
    int ends[2];
    GError *error = NULL;
    g_ptr_array_add(arguments, NULL);
    *child = (child_t){.errors = tmpfile()};
    bool is_started = child->errors && pipe(ends) == 0;
    if (!is_started) {
        tell_user(NULL, "cannot make a temporary file or a pipe: %s", g_strerror(errno));
    } else {
        is_started = g_spawn_async_with_fds(NULL, (char **)arguments->pdata, NULL,
                                            G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL,
                                            &child->pid, input, ends[1], fileno(child->errors), &error);
        close(ends[1]);
        child->output = ends[0];
    }
    if (error) {
        tell_user(NULL,
                  "cannot run %s: %s. Install Wireshark's programs (on Debian and Ubuntu: sudo apt-get "
                  "install %s), or put their folder on PATH",
                  (const char *)arguments->pdata[0], error->message, package);
        g_error_free(error);
    }
    g_ptr_array_unref(arguments);
    return is_started;
}

/* What it said if it failed, in one line; otherwise NULL. */
static char *finish_child(const child_t *child)
{
    int status = 0;
    waitpid(child->pid, &status, 0);
    GString *said = g_string_new(NULL);
    char line[512];
    rewind(child->errors);
    while (status && said->len < 2000 && fgets(line, sizeof line, child->errors)) {
        if (!strstr(line, "Running as user") && *g_strstrip(line))
            g_string_append_printf(said, "%s%s", said->len ? " " : "", line);
    }
    if (status && !said->len)
        g_string_printf(said, WIFSIGNALED(status) ? "it was ended by signal %d" : "it ended with status %d",
                        WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
    fclose(child->errors);
    return g_string_free(said, !status);
}

static GPtrArray *command(const char *const *words, char **more)
{
    GPtrArray *arguments = g_ptr_array_new();
    while (*words)
        g_ptr_array_add(arguments, (char *)*words++);
    while (*more)
        g_ptr_array_add(arguments, *more++);
    return arguments;
}

static uint64_t total_size(char **captures)
{
    uint64_t size = 0;
    for (GStatBuf status; *captures; captures++)
        size += g_stat(*captures, &status) == 0 ? (uint64_t)status.st_size : 0;
    return size;
}

static void explain_silence(const char *complaint)
{
    if (!complaint)
        tell_user(
            NULL,
            "tshark does not load release " ASTERIX007_VERSION
            " of the asterix007 plugin. Install it for this Wireshark, and check with: tshark -G plugins. "
            "As root, tshark ignores a personal plugin folder");
    else
        tell_user(NULL, "%s", complaint);
}

reading_result_t survey_captures(char **captures, char **options)
{
    reading_result_t result = {0};
    bool is_merged = captures[1];
    child_t mergecap = {.output = strcmp(captures[0], "-") == 0 ? STDIN_FILENO : -1};
    child_t tshark;
    /* The survey follows the requests itself. */
    const char *const words[] = {"tshark",
                                 "-n",
                                 "-q",
                                 "-r",
                                 is_merged ? "-" : captures[0],
                                 "-z",
                                 FEED_STATISTIC,
                                 "-o",
                                 "asterix007.track_requests:FALSE",
                                 NULL};
    if (is_merged &&
        !start_child(&mergecap, command((const char *const[]){"mergecap", "-w", "-", "--", NULL}, captures),
                     -1, "wireshark-common"))
        return result;
    bool is_started = start_child(&tshark, command(words, options), mergecap.output, "tshark");
    if (is_merged)
        close(mergecap.output);
    char *complaint = NULL;
    if (is_started) {
        uint64_t size = total_size(captures);
        feed_reader_t reader = {.survey = NULL};
        uint8_t octets[1 << 16];
        for (ssize_t count; (count = read(tshark.output, octets, sizeof octets)) > 0 &&
                            read_feed(&reader, octets, (size_t)count);)
            show_progress((uint64_t)reader.file_offset, size);
        result.survey = reader.survey;
        clear_feed_reader(&reader);
        close(tshark.output);
        complaint = finish_child(&tshark);
        clear_progress();
    }
    char *merge_complaint = is_merged ? finish_child(&mergecap) : NULL;
    bool lacks_plugin = complaint && (strstr(complaint, "asterix007.track_requests") ||
                                      strstr(complaint, "Invalid -z argument"));
    if (merge_complaint && !lacks_plugin && !strstr(merge_complaint, "Broken pipe")) {
        g_free(complaint);
        complaint = g_steal_pointer(&merge_complaint);
    }
    g_free(merge_complaint);

    if (result.survey && complaint && !result.survey->whole.packets && !strstr(complaint, "cut short"))
        survey_free(g_steal_pointer(&result.survey));
    if (!result.survey) {
        if (is_started)
            explain_silence(lacks_plugin ? NULL : complaint);
        g_free(complaint);
        return result;
    }
    result.trouble = complaint;
    result.hides_traffic =
        complaint && !(strstr(complaint, "cut short") &&
                       (!is_merged || strstr(complaint, captures[g_strv_length(captures) - 1])));
    return result;
}
