/* Runs one of Wireshark's programs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/child.h"

#include "programs/common/console.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A group of 0 is a new one. */
static void join_process_group(void *group)
{
    setpgid(0, GPOINTER_TO_INT(group));
}

/* The guard is a shell in the child's process group. It waits for the end of a pipe that only this program
 * holds open, and then ends the group. Linux's own signal at a parent's death does not reach a program that
 * has file capabilities, as dumpcap does. On a quiet link, no broken pipe would stop dumpcap either. */
static void start_guard(child_t *child)
{
    char *words[] = {"/bin/sh", "-c", "read -r line; kill 0", NULL};
    GError *error = NULL;
    if (!g_spawn_async_with_pipes(NULL, words, NULL,
                                  G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDOUT_TO_DEV_NULL |
                                      G_SPAWN_STDERR_TO_DEV_NULL,
                                  join_process_group, GINT_TO_POINTER(child->pid), &child->guard,
                                  &child->guard_pipe, NULL, NULL, &error)) {
        tell_user(NULL, "the capture may go on if this program is killed: %s", error->message);
        g_error_free(error);
    }
}

int wait_for_process(GPid process)
{
    int status = 0;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR)
        ;
    return status;
}

bool start_child(child_t *child, const char *const *words, char *const *others, int input, int output,
                 bool is_apart)
{
    int ends[2];
    *child = (child_t){.errors = tmpfile(), .guard_pipe = -1};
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
        is_apart ? join_process_group : NULL, NULL, input, is_standard ? ends[1] : -1, fileno(child->errors),
        &ends[1], &output, !is_standard, &child->pid, NULL, NULL, NULL, &error);
    g_ptr_array_unref(arguments);
    close(ends[1]);
    child->output = ends[0];
    if (is_started && is_apart)
        start_guard(child);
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
    const int status = wait_for_process(child->pid);
    if (child->guard) {
        kill(child->guard, SIGKILL);
        wait_for_process(child->guard);
        close(child->guard_pipe);
    }
    *has_failed = status;
    GString *said = g_string_new(NULL);
    char line[512];
    rewind(child->errors);
    while (said->len < 4000 && fgets(line, sizeof line, child->errors)) {
        if (!strstr(line, "Running as user") && !strstr(line, "resetting session") && *g_strstrip(line))
            g_string_append_printf(said, "%s%s", said->len ? " " : "", line);
    }
    if (status && !said->len)
        g_string_printf(said, WIFSIGNALED(status) ? "it was ended by signal %d" : "it ended with status %d",
                        WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
    fclose(child->errors);
    return g_string_free(said, false);
}
