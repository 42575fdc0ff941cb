/* Runs one of Wireshark's programs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/child.h"

#include "programs/common/console.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

static void set_apart(void *user_data G_GNUC_UNUSED)
{
    setpgid(0, 0);
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGTERM); /* on a quiet link, no broken pipe would tell it */
#endif
}

bool start_child(child_t *child, const char *const *words, char *const *others, int input, int output,
                 bool is_apart)
{
    int ends[2];
    *child = (child_t){.errors = tmpfile()};
    if (!child->errors || pipe(ends) != 0) {
        tell_user(NULL, "cannot make a temporary file or a pipe: %s", g_strerror(errno));
        return false;
    }
    GPtrArray *arguments = g_ptr_array_new();
    for (const char *const *word = words; *word; word++)
        g_ptr_array_add(arguments, (char *)*word);
    while (*others)
        g_ptr_array_add(arguments, *others++);
    g_ptr_array_add(arguments, NULL);
    GError *error = NULL;
    bool is_standard = output == STDOUT_FILENO;
    bool is_started = g_spawn_async_with_pipes_and_fds(
        NULL, (const char *const *)arguments->pdata, NULL,
        G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | (is_standard ? 0 : G_SPAWN_STDOUT_TO_DEV_NULL),
        is_apart ? set_apart : NULL, NULL, input, is_standard ? ends[1] : -1, fileno(child->errors), &ends[1],
        &output, !is_standard, &child->pid, NULL, NULL, NULL, &error);
    g_ptr_array_unref(arguments);
    close(ends[1]);
    child->output = ends[0];
    if (is_started)
        return true;
    tell_user(NULL, "cannot run %s: %s%s", words[0], error->message,
              error->code == G_SPAWN_ERROR_ACCES
                  ? ""
                  : ". Install Wireshark's programs (on Debian and Ubuntu: sudo apt-get install tshark), or "
                    "put their folder on PATH");
    g_error_free(error);
    close(ends[0]);
    fclose(child->errors);
    return false;
}

int wait_for_output(const child_t *child)
{
    struct pollfd request = {.fd = child->output, .events = POLLIN};
    return poll(&request, 1, 100) > 0 ? request.revents : 0;
}

char *finish_child(const child_t *child, bool *has_failed)
{
    int status = 0;
    while (waitpid(child->pid, &status, 0) < 0 && errno == EINTR)
        ;
    *has_failed = status;
    GString *said = g_string_new(NULL);
    char line[512];
    rewind(child->errors);
    while (said->len < 4000 && fgets(line, sizeof line, child->errors)) {
        if (!strstr(line, "Running as user") && *g_strstrip(line))
            g_string_append_printf(said, "%s%s", said->len ? " " : "", line);
    }
    if (status && !said->len)
        g_string_printf(said, WIFSIGNALED(status) ? "it was ended by signal %d" : "it ended with status %d",
                        WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
    fclose(child->errors);
    return g_string_free(said, false);
}
