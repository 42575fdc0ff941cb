/* Writes each event as it comes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/event_log.h"

#include "core/format/format.h"
#include "core/report/write/json.h"
#include "core/watch/event_text.h"
#include "programs/common/console.h"

#include <errno.h>

bool open_event_log(event_log_t *log, const arguments_t *arguments)
{
    log->path = arguments->outputs[OUTPUT_EVENTS];
    if (arguments->interfaces && g_strcmp0(log->path, "-") != 0)
        log->screen = writes_to_standard_output(arguments) ? stderr : stdout;
    if (!log->path)
        return true;
    if (open_for_lines(&log->staged, log->path, arguments->appends ? APPEND_LINES : REPLACE_AT_ONCE))
        return true;
    tell_user(log->path, "cannot write: %s", g_strerror(errno));
    return false;
}

static void write_line(event_log_t *log, FILE *file, const GString *line)
{
    if ((fputs(line->str, file) < 0 || fflush(file) != 0) && !log->error)
        log->error = errno;
}

void log_event(const dialogue_state_t *state, const event_t *event, void *user_data)
{
    event_log_t *log = user_data;
    GString *line = g_string_new(NULL);
    if (log->staged.file) {
        write_event_line(line, state, event);
        write_line(log, log->staged.file, line);
    }
    if (log->screen) {
        text_t sentence;
        text_start(&sentence);
        add_event(&sentence, state, event);
        g_string_printf(line, "%s  %-15s  %s\n", time_of_day(event->time_ns).chars, event_names[event->kind],
                        sentence.chars);
        write_line(log, log->screen, line);
    }
    g_string_free(line, true);
}

bool close_event_log(event_log_t *log)
{
    if (log->staged.file && !close_staged(&log->staged) && !log->error)
        log->error = errno;
    if (log->error)
        tell_user(NULL, "cannot write the events: %s", g_strerror(log->error));
    return !log->error;
}
