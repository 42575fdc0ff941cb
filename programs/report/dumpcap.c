/* Runs dumpcap for the monitor.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/dumpcap.h"

#include "programs/common/console.h"

#include <net/if.h>
#include <poll.h>
#include <unistd.h>

#define HOW_TO_CAPTURE \
    "Capturing needs root, or the rights that 'sudo dpkg-reconfigure wireshark-common' gives to the group " \
    "wireshark " \
    "('sudo usermod -aG wireshark $USER', then log in again). 'dumpcap -D' lists the interfaces"

static bool spawn_dumpcap(child_t *dumpcap, const arguments_t *arguments)
{
    GPtrArray *options = g_ptr_array_new();
    if (arguments->capture_filter) { /* A filter before the interfaces holds for all of them. */
        g_ptr_array_add(options, "-f");
        g_ptr_array_add(options, arguments->capture_filter);
    }
    for (char **interface = arguments->interfaces; *interface; interface++) {
        g_ptr_array_add(options, "-i");
        g_ptr_array_add(options, *interface);
    }
    g_ptr_array_add(options, NULL);
    /* GLib closes a descriptor in the child that is passed as itself. */
    int input = g_strv_contains((const char *const *)arguments->interfaces, "-") ? dup(STDIN_FILENO) : -1;
    bool is_started =
        start_child(dumpcap, (const char *const[]){"dumpcap", "-q", "-B", "16", "-w", "-", NULL},
                    (char **)options->pdata, input, STDOUT_FILENO, true);
    g_ptr_array_unref(options);
    if (input >= 0)
        close(input);
    return is_started;
}

bool start_dumpcap(child_t *dumpcap, const arguments_t *arguments,
                   const volatile sig_atomic_t *is_asked_to_stop)
{
    const bool is_started = spawn_dumpcap(dumpcap, arguments);
    int state = 0;
    while (is_started && !state && !*is_asked_to_stop)
        state = wait_for_output(dumpcap);
    if (state & POLLIN) /* dumpcap writes the file's header when it has opened the interfaces. */
        return true;
    bool is_about_filter = false;
    if (is_started) {
        bool has_failed;
        if (!state)
            kill(dumpcap->pid, SIGTERM);
        close(dumpcap->output);
        char *said = finish_child(dumpcap, &has_failed);
        tell_user(NULL, "cannot capture: %s", state ? said : "stopped before it began");
        is_about_filter = arguments->capture_filter && strstr(said, arguments->capture_filter);
        g_free(said);
    }
    if (!*is_asked_to_stop && !is_about_filter)
        tell_user(NULL, HOW_TO_CAPTURE);
    return false;
}

/* dumpcap counts its drops only in its last message. A packet that it flushes as it stops came after the
 * capture's end, and is no drop. */
static void count_drops(capture_end_t *end, const char *said)
{
    char **parts = g_regex_split_simple("\\(pcap:(\\d+)/dumpcap:(\\d+)/flushed:\\d+/ps_ifdrop:(\\d+)\\)",
                                        said, G_REGEX_RAW, 0);
    const unsigned count = g_strv_length(parts);
    for (unsigned i = 0; i < count; i++)
        end->dropped += i % 4 ? g_ascii_strtoull(parts[i], NULL, 10) : 0;
    g_strfreev(parts);
    end->are_drops_known = count > 1;
}

/* A pipe or a file may end by itself, but a network interface must not. */
static bool is_network_interface(const char *name)
{
    return strcmp(name, "-") != 0 && !strchr(name, '/') && !g_str_has_prefix(name, "TCP@");
}

static bool has_network_interface(char *const *interfaces)
{
    while (*interfaces && !is_network_interface(*interfaces))
        interfaces++;
    return *interfaces;
}

/* dumpcap also takes "any", and the number of an interface in its own list. */
static bool has_disappeared(const char *name)
{
    return is_network_interface(name) && strcmp(name, "any") != 0 && !g_ascii_isdigit(name[0]) &&
           !if_nametoindex(name);
}

static char *describe_early_end(char *const *interfaces, const char *said)
{
    for (char *const *name = interfaces; *name; name++) {
        if (has_disappeared(*name))
            return g_strdup_printf("The capture on %s ended early: the interface no longer exists.", *name);
    }
    char *names = g_strjoinv(", ", (char **)interfaces);
    char *sentence = g_strdup_printf("The capture on %s ended early. dumpcap said: %s", names, said);
    g_free(names);
    return sentence;
}

capture_end_t finish_dumpcap(const child_t *dumpcap, char *const *interfaces, bool was_stopped)
{
    capture_end_t end = {0};
    char *said = finish_child(dumpcap, &end.has_failed);
    if (end.has_failed || (!was_stopped && has_network_interface(interfaces)))
        end.early_end = describe_early_end(interfaces, said);
    count_drops(&end, said);
    g_free(said);
    return end;
}
