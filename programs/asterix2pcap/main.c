/* asterix2pcap: the command line, and the checks that come before anything is written.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/words/text.h"
#include "programs/common/console.h"
#include "programs/common/convert.h"
#include "programs/common/wiretap.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static format_t format_named(const char *name)
{
    for (format_t format = 0; format < FORMAT_UNKNOWN; format++) {
        if (g_ascii_strcasecmp(name, wrappers[format].name) == 0)
            return format;
    }
    refuse_command_line("--format takes raw, final, oradis, rff, gps or text, not %s", name);
}

static uint16_t port_named(const char *text)
{
    guint64 port;
    if (!g_ascii_string_to_unsigned(text, 10, 1, UINT16_MAX, &port, NULL))
        refuse_command_line("--udp takes a port from 1 to 65535, not %s", text);
    return (uint16_t)port;
}

/* With a shell pattern for the arguments, OUTPUT can easily be another recording. */
static bool holds_something_else(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !status.st_size)
        return false;
    uint8_t start[4];
    FILE *file = fopen(path, "rb");
    size_t count = file ? fread(start, 1, sizeof start, file) : 0;
    if (file)
        fclose(file);
    return !has_pcap_magic(whole_span(start, count));
}

static const char *objection_to_output(const char *input, const char *output, bool is_forced)
{
    if (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO))
        return "will not write a capture to a terminal";
    if (is_same_file(input, output))
        return "OUTPUT is the INPUT file";
    return !is_forced && holds_something_else(output)
               ? "OUTPUT exists and is not a capture; --force replaces it"
               : NULL;
}

static void report_counts(const conversion_t *conversion, const char *input)
{
    GString *kinds = g_string_new(NULL);
    for (format_t format = 0; format < FORMAT_UNKNOWN; format++) {
        if (conversion->formats_met >> format & 1)
            g_string_append_printf(kinds, "%s%s", kinds->len ? " and " : "", wrappers[format].name);
    }
    tell_user(strcmp(input, "-") == 0 ? "standard input" : input, "%s recording, %" PRIu64 " packet%s",
              kinds->str, conversion->packets, by_count(conversion->packets, "", "s"));
    g_string_free(kinds, true);
    for (unsigned category = 0; category <= UINT8_MAX; category++) {
        uint64_t count = conversion->blocks[category];
        if (count)
            fprintf(stderr, "  CAT%03u: %" PRIu64 " block%s\n", category, count, by_count(count, "", "s"));
    }
}

int main(int argc G_GNUC_UNUSED, char **argv)
{
    static char *format;
    static char *date;
    static char *port;
    static gboolean is_forced;
    const GOptionEntry options[] = {
        {"format", 0, 0, G_OPTION_ARG_STRING, &format, "Read INPUT as raw, final, oradis, rff, gps or text",
         "FORMAT"},
        {"date", 0, 0, G_OPTION_ARG_STRING, &date, "The UTC day on which the recording begins (1970-01-01)",
         "YYYY-MM-DD"},
        {"udp", 0, 0, G_OPTION_ARG_STRING, &port, "Write IP/UDP packets to this port, which need no plugin",
         "PORT"},
        {"force", 0, 0, G_OPTION_ARG_NONE, &is_forced, "Replace an OUTPUT that is not a capture", NULL},
        {0},
    };
    start_program("asterix2pcap");
    char **paths = parse_command_line(argv, "INPUT OUTPUT",
                                      "Converts a recording of ASTERIX, or hex text, to pcapng.\n"
                                      "INPUT may be compressed or an archive. - is standard input or output.",
                                      options);
    if (g_strv_length(paths) != 2)
        refuse_command_line("needs an INPUT and an OUTPUT");
    static conversion_t conversion;
    conversion.output = (output_t){.path = paths[1], .udp_port = port ? port_named(port) : 0};
    conversion.format = format ? format_named(format) : FORMAT_UNKNOWN;
    if (date)
        set_date(&conversion, date);

    const char *objection = objection_to_output(paths[0], paths[1], is_forced);
    if (objection) {
        tell_user(paths[1], "%s", objection);
        return EXIT_FAILURE;
    }
    convert_file(&conversion, paths[0]);
    if (!close_output(&conversion.output)) {
        tell_user(strcmp(paths[1], "-") == 0 ? "standard output" : paths[1], "cannot write: %s",
                  conversion.output.failure);
        return EXIT_FAILURE;
    }
    if (conversion.packets)
        report_counts(&conversion, paths[0]);
    else if (!conversion.flaws || conversion.formats_met)
        tell_user(paths[0], "no block was found, and nothing is written");
    return conversion.packets && !conversion.flaws ? EXIT_SUCCESS : EXIT_FAILURE;
}
