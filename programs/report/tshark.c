/* Has tshark read the captures. Programs are started without a shell.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/tshark.h"

#include "core/report/feed.h"
#include "programs/common/console.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define UNTRACKED "asterix007.track_requests"

typedef struct {
    GPid pid;
    int output;
    FILE *errors; /* a file, so that a flood of warnings cannot block it */
} child_t;

/* `input` is a descriptor, or -1. Frees the arguments. */
static bool start_child(child_t *child, GPtrArray *arguments, int input)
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
                  "install tshark), or put their folder on PATH",
                  (const char *)arguments->pdata[0], error->message);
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

reading_result_t survey_inputs(inputs_t *inputs, char **options)
{
    reading_result_t result = {0};
    stream_t stream = start_stream(inputs);
    if (!stream.path) {
        tell_user(NULL, "cannot make a pipe: %s", g_strerror(errno));
        return result;
    }
    /* The survey follows the requests itself. */
    const char *const words[] = {
        "tshark", "-n", "-q", "-r", stream.path, "-z", FEED_STATISTIC, "-o", UNTRACKED ":FALSE", NULL};
    child_t tshark;
    bool is_started = start_child(&tshark, command(words, options), stream.descriptor);
    if (stream.descriptor >= 0)
        close(stream.descriptor);
    if (is_started) {
        feed_reader_t reader = {.survey = NULL};
        uint8_t octets[1 << 16];
        for (ssize_t count; (count = read(tshark.output, octets, sizeof octets)) > 0 &&
                            read_feed(&reader, octets, (size_t)count);)
            show_progress((uint64_t)reader.file_offset, stream.size);
        result.survey = reader.survey;
        clear_feed_reader(&reader);
        close(tshark.output);
        result.trouble = finish_child(&tshark);
        clear_progress();
    }
    const char *merging_failure = finish_stream(inputs);
    bool lacks_plugin =
        result.trouble && (strstr(result.trouble, UNTRACKED) || strstr(result.trouble, FEED_STATISTIC));
    if (merging_failure) {
        g_free(result.trouble);
        result.trouble = g_strdup_printf("The files cannot be joined: %s", merging_failure);
    }
    if (result.survey && result.trouble && !result.survey->whole.packets)
        survey_free(g_steal_pointer(&result.survey));
    if (!result.survey) {
        if (is_started)
            explain_silence(lacks_plugin ? NULL : result.trouble);
        g_free(g_steal_pointer(&result.trouble));
    }
    return result;
}
