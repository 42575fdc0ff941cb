/* asterix2pcap: the command line, and the checks that come before anything is written.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layout.h"
#include "programs/asterix2pcap/convert.h"

#include <locale.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define EXIT_USAGE 2

typedef struct {
    format_t format;
    int64_t first_midnight_s;
    const char *input, *output;
} arguments_t;

static _Noreturn void refuse(const char *problem, const char *given)
{
    fprintf(stderr, "asterix2pcap: %s%s\nTry 'asterix2pcap --help'.\n", problem, given);
    exit(EXIT_USAGE);
}

static format_t format_named(const char *name)
{
    for (format_t format = 0; format < FORMAT_UNKNOWN; format++) {
        if (g_ascii_strcasecmp(name, format_names[format]) == 0)
            return format;
    }
    refuse("--format takes raw, final or oradis, not ", name);
}

static arguments_t parse_arguments(int argc, char **argv)
{
    char *format = NULL;
    char *date = NULL;
    gboolean wants_version = false;
    const GOptionEntry options[] = {
        {"format", 0, 0, G_OPTION_ARG_STRING, &format, "Read INPUT as this, whatever it looks like",
         "raw|final|oradis"},
        {"date", 0, 0, G_OPTION_ARG_STRING, &date, "The UTC day on which the recording begins (1970-01-01)",
         "YYYY-MM-DD"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &wants_version, "Print the version", NULL},
        {0},
    };
    GOptionContext *context = g_option_context_new("INPUT OUTPUT");
    g_option_context_set_summary(context,
                                 "Converts a raw, FINAL or ORADIS recording of ASTERIX to pcapng.\n"
                                 "INPUT may be compressed with gzip. - is standard input or output.");
    g_option_context_add_main_entries(context, options, NULL);
    GError *error = NULL;
    if (!g_option_context_parse(context, &argc, &argv, &error))
        refuse(error->message, "");
    g_option_context_free(context);
    if (wants_version) {
        puts("asterix2pcap " ASTERIX007_VERSION);
        exit(EXIT_SUCCESS);
    }

    int first = argc > 1 && strcmp(argv[1], "--") == 0 ? 2 : 1; /* GLib leaves it before a name such as -a */
    if (argc - first != 2)
        refuse("needs an INPUT and an OUTPUT", "");
    arguments_t arguments = {format ? format_named(format) : FORMAT_UNKNOWN, 0, argv[first], argv[first + 1]};
    if (date && !parse_date(date, &arguments.first_midnight_s))
        refuse("--date takes a day from 1970 to 2499 as YYYY-MM-DD, not ", date);
    g_free(format);
    g_free(date);
    return arguments;
}

static const char *objection_to_input(const input_t *input, format_t *format)
{
    if (!input->window.length)
        return "the file is empty";
    if (*format != FORMAT_UNKNOWN)
        return NULL;
    if (is_capture_file(input->window))
        return "already a pcap or pcapng file; no conversion is needed";
    *format = detect_format(input->window, input->is_at_end);
    if (*format != FORMAT_UNKNOWN)
        return NULL;
    if (g_utf8_validate_len((const char *)input->window.data, MIN(input->window.length, 256), NULL))
        return "not ASTERIX: this is text; text2pcap converts a hex dump";
    return "not ASTERIX: it begins with neither data blocks, FINAL frames nor ORADIS units (--format "
           "overrides)";
}

static const char *objection_to_output(const char *path, const input_t *input)
{
    bool is_stdout = strcmp(path, "-") == 0;
    struct stat status;
    if (is_stdout && isatty(STDOUT_FILENO))
        return "will not write a capture to a terminal";
    if ((is_stdout ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) == 0 && S_ISREG(status.st_mode) &&
        status.st_dev == input->status.st_dev && status.st_ino == input->status.st_ino)
        return "OUTPUT is the INPUT file";
    return NULL;
}

static bool objects(const char *file, const char *objection)
{
    if (objection)
        tell_user(file, "%s", objection);
    return objection;
}

static bool run(arguments_t *arguments, input_t *input)
{
    output_t output;
    if (objects(arguments->output, objection_to_output(arguments->output, input)) ||
        objects(input->name, objection_to_input(input, &arguments->format)))
        return false;
    if (open_output(&output, arguments->output))
        return convert(input, arguments->format, arguments->first_midnight_s, &output);
    tell_user(output.name, "cannot write: %s", output.failure);
    return false;
}

int main(int argc, char **argv)
{
    setlocale(LC_CTYPE, "");
    /* So that a closed pipe or a file size limit is a write error, with a message. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    arguments_t arguments = parse_arguments(argc, argv);
    layout_init();

    input_t input;
    bool is_open = open_input(&input, arguments.input);
    if (!is_open)
        tell_user(input.name, "cannot read: %s", input.failure);
    bool success = is_open && run(&arguments, &input);
    close_input(&input);
    return success ? EXIT_SUCCESS : EXIT_FAILURE;
}
