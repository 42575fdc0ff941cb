/* The command line of asterix2pcap, its checks of the output path, and its closing summary. The conversion
 * itself is in programs/common/, because asterix007-report uses it too.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/text.h"
#include "programs/common/console.h"
#include "programs/common/convert.h"
#include "programs/common/overwrite_check.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static uint16_t port_named(const char *text)
{
    guint64 port;
    if (!g_ascii_string_to_unsigned(text, 10, 1, UINT16_MAX, &port, NULL))
        refuse_command_line("--udp takes a port from 1 to 65535, not %s", text);
    return (uint16_t)port;
}

static bool may_write(char *input, const char *output, bool is_forced)
{
    if (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO)) {
        tell_user(output, "will not write a capture to a terminal");
        return false;
    }
    char *const inputs[] = {input, NULL};
    if (why_not_overwrite(output, inputs, MAY_REPLACE_ANYTHING)) {
        tell_user(output, "OUTPUT is the INPUT file");
        return false;
    }
    const char *reason = is_forced ? NULL : why_not_overwrite(output, inputs, MAY_REPLACE_CAPTURE);
    if (reason)
        tell_user(output, "OUTPUT %s; --force replaces it", reason);
    return !reason;
}

/* Finishes the output, with the recordings of an archive in the order of their days and names. */
static void write_sources(conversion_t *conversion)
{
    section_t *sections = g_new(section_t, conversion->sources->len);
    size_t count = 0;
    for (unsigned i = 0; i < conversion->sources->len; i++) {
        const source_t *source = conversion->sources->pdata[i];
        if (source->facts.packets)
            sections[count++] = (section_t){source->start, source->end, source->dating.shift_ns};
    }
    close_output(&conversion->output, sections, count);
    g_free(sections);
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
    static char *port;
    static gboolean is_forced;
    const GOptionEntry options[] = {
        {"udp", 0, 0, G_OPTION_ARG_STRING, &port, "Write IP/UDP packets to this port, which need no plugin",
         "PORT"},
        {"force", 0, 0, G_OPTION_ARG_NONE, &is_forced, "Replace an OUTPUT that is not a capture", NULL},
        {0},
    };
    start_program("asterix2pcap");
    char **paths = parse_command_line(argv, "INPUT OUTPUT",
                                      "Converts a recording of ASTERIX, or hex text, to pcapng.\n"
                                      "INPUT may be compressed or an archive. - is standard input or output.",
                                      options, recording_option_entries);
    if (g_strv_length(paths) != 2)
        refuse_command_line("needs an INPUT and an OUTPUT");
    conversion_t *conversion =
        conversion_new((output_t){paths[1], .udp_port = port ? port_named(port) : 0}, true);
    bool is_ok = may_write(paths[0], paths[1], is_forced);
    if (is_ok) {
        convert_file(conversion, paths[0]);
        is_ok = conversion->output.failure || settle_days(conversion);
        write_sources(conversion);
        if (conversion->output.failure)
            tell_user(strcmp(paths[1], "-") == 0 ? "standard output" : paths[1], "cannot write: %s",
                      conversion->output.failure);
        else if (conversion->packets)
            report_counts(conversion, paths[0]);
        else if (!conversion->errors || conversion->formats_met)
            tell_user(paths[0], "no block was found, and nothing is written");
    }
    is_ok &= conversion->packets && !conversion->errors && !conversion->output.failure;
    conversion_free(conversion);
    return is_ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
