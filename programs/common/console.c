/* Messages and progress on standard error.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/console.h"

#include "core/wire/layout.h"

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PROGRESS_FROM (8U << 20)
#define PROGRESS_INTERVAL_US 200000

static bool shows_progress;

/* The next file that is opened would get the number of a closed standard descriptor, and with it the
 * messages. Each placeholder still fails when it is used. A folder fails even if it is opened again as
 * /dev/stdout. */
static void reserve_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) >= 0)
            continue;
        if ((descriptor == STDIN_FILENO ? open("/dev/null", O_WRONLY) : open("/", O_RDONLY)) != descriptor)
            exit(EXIT_USAGE);
    }
}

void start_program(const char *name)
{
    reserve_standard_descriptors();
    g_set_prgname(name);
    setlocale(LC_CTYPE, "");
    /* Without these signals, a closed pipe or a limit on the file size is a write error, which gets a
     * message. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    layout_init();
}

/* A name from an archive may hold anything, such as a terminal's control codes. */
static void print_line(const char *file, const char *format, va_list arguments)
{
    char *message = g_strdup_vprintf(format, arguments);
    char *line = g_strconcat(g_get_prgname(), ": ", file ? file : "", file ? ": " : "", message, NULL);
    char *valid = g_utf8_make_valid(line, -1);
    for (char *next = valid; *next; next++)
        *next = (char)(g_ascii_iscntrl(*next) ? '?' : *next);
    clear_progress();
    fprintf(stderr, "%s\n", valid);
    g_free(valid);
    g_free(line);
    g_free(message);
}

void tell_user(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(file, format, arguments);
    va_end(arguments);
}

void refuse_command_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(NULL, format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", g_get_prgname());
    exit(EXIT_USAGE);
}

char **parse_command_line(char **argv, const char *parameters, const char *summary,
                          const GOptionEntry *options, const GOptionEntry *shared_options)
{
    gboolean wants_version = false;
    const GOptionEntry version[] = {
        {"version", 0, 0, G_OPTION_ARG_NONE, &wants_version, "Print the version", NULL}, {0}};
    GOptionContext *context = g_option_context_new(parameters);
    g_option_context_set_summary(context, summary);
    g_option_context_add_main_entries(context, options, NULL);
    g_option_context_add_main_entries(context, shared_options, NULL);
    g_option_context_add_main_entries(context, version, NULL);
    GError *error = NULL;
    int argc = (int)g_strv_length(argv);
    if (!g_option_context_parse(context, &argc, &argv, &error))
        refuse_command_line("%s", error->message);
    g_option_context_free(context);
    if (wants_version) {
        printf("%s " ASTERIX007_VERSION "\n", g_get_prgname());
        exit(EXIT_SUCCESS);
    }
    argv[argc] = NULL;
    return argv + (argc > 1 && strcmp(argv[1], "--") == 0
                       ? 2
                       : 1); /* GLib leaves "--" in the list if a name such as -a follows. */
}

void clear_progress(void)
{
    if (shows_progress)
        fprintf(stderr, "\r%20s\r", "");
    shows_progress = false;
}

void show_progress(uint64_t done, uint64_t size)
{
    static int64_t next_us;
    int64_t now_us = g_get_monotonic_time();
    if (done < PROGRESS_FROM || now_us < next_us || !isatty(STDERR_FILENO))
        return;
    next_us = now_us + PROGRESS_INTERVAL_US;
    shows_progress = true;
    fprintf(stderr, "\r%.0f MB", (double)done / 1e6);
    if (done <= size)
        fprintf(stderr, ", %.0f%%", 100.0 * (double)done / (double)size);
    else
        fputs("      ", stderr);
}
