/* Describes an incident in a sentence, and gives the display filter that finds its packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/incident_text.h"

#include "core/format/format.h"
#include "core/format/value_words.h"
#include "core/watch/event_text.h"
#include "core/watch/time_span.h"

#define INCIDENT_NAME(kind, name, legend) name,
const char *const incident_names[INCIDENT_KINDS] = {EACH_INCIDENT_KIND(INCIDENT_NAME)};

text_t incident_subject(const incident_t *incident)
{
    text_t subject;
    text_start(&subject);
    if (incident->kind == INCIDENT_CAPTURE_LOSS)
        text_add(&subject, "the capture");
    else if (incident->lan)
        add_lan(&subject, incident->lan);
    else
        add_station(&subject, incident->sensor);
    return subject;
}

text_t incident_party(const incident_t *incident)
{
    text_t party = incident_subject(incident);
    if (incident->lan && incident->lan->whole)
        text_truncate(&party, strlen(incident->lan->whole->name));
    return party;
}

text_t moment(const collector_t *collector, int64_t time_ns)
{
    text_t text;
    text_start(&text);
    if (collector->whole.last_ns - collector->whole.first_ns >= NS_PER_DAY)
        text_add_formatted(&text, "%.10s ", iso_time(time_ns).chars);
    text_add(&text, time_of_day(time_ns).chars);
    return text;
}

/* Returns a display filter for the incident's packets, including those at both ends of the time. */
static char *filter_for(const incident_t *incident, int64_t from_ns, int64_t to_ns)
{
    GString *filter = g_string_new("asterix007");
    if (!incident->lan && incident->kind != INCIDENT_CAPTURE_LOSS)
        g_string_append_printf(filter, ".sensor == \"%s\"", incident_party(incident).chars);
    add_time_filter(g_string_append(filter, " && "), (period_t){from_ns, to_ns});
    return g_string_free(filter, false);
}

static void add_period(GString *text, const collector_t *collector, const incident_t *outage)
{
    bool starts_at_request = outage->is_start_unseen && !outage->has_radar_stopped;
    g_string_append_printf(text, " from %s%s to %s", starts_at_request ? "its first request at " : "",
                           moment(collector, outage->start_ns).chars,
                           outage->is_open ? "the capture's end" : moment(collector, outage->end_ns).chars);
}

/* On an idle link, the outage itself may be much shorter than the pause that holds it. */
static void add_certain_period(GString *text, const collector_t *collector, const incident_t *outage)
{
    if (is_certain(outage) && !outage->may_be_clock_step && outage->seen_until_ns == NEVER_NS &&
        MAX(outage->first_missed_ns - outage->start_ns, outage->end_ns - outage->last_missed_ns) >
            LONGEST_TURN_NS)
        g_string_append_printf(text, " The outage is certain only from %s to %s.",
                               moment(collector, outage->first_missed_ns).chars,
                               moment(collector, outage->last_missed_ns).chars);
}

static void describe_silence(GString *text, const collector_t *collector, const incident_t *silence)
{
    g_string_append(text, silence->kind == INCIDENT_SENSOR_SILENT ? " was silent" : " sent no CAT007");
    add_period(text, collector, silence);
    if (silence->requests)
        g_string_append_printf(text, " and left %s request%s unanswered", grouped(silence->requests).chars,
                               by_count(silence->requests, "", "s"));
    g_string_append_c(text, '.');
    if (silence->has_radar_stopped)
        g_string_append(text, " Its CAT034 stopped too.");
    else if (silence->has_radar_run)
        g_string_append(text, " The radar kept running: it went on sending CAT034 or CAT048.");
    if (silence->may_be_clock_step)
        g_string_append(text, " The capture's clock may have jumped ahead instead.");
    else if (!is_certain(silence) && !silence->requests)
        g_string_append(text, " The link may have been down, or the client may have stopped asking.");
    add_certain_period(text, collector, silence);
}

static void describe_lan_outage(GString *text, const collector_t *collector, const incident_t *outage)
{
    add_period(g_string_append(text, " was down"), collector, outage);
    g_string_append_printf(text, ", while another LAN delivered %s records.",
                           grouped(outage->missed_records).chars);
    if (outage->lan->whole && outage->senders > 1)
        g_string_append_printf(text, " The outage affected %u senders.", outage->senders);
    add_certain_period(text, collector, outage);
}

static void describe_clock_step(GString *text, const collector_t *collector, const incident_t *step)
{
    text_t jump;
    text_start(&jump);
    add_clock_step(&jump, step->step_ns);
    g_string_append_printf(text, "'s clock, between %s and %s, %s.", moment(collector, step->start_ns).chars,
                           moment(collector, step->end_ns).chars, jump.chars);
}

void describe_incident(incident_t *incident, const collector_t *collector)
{
    GString *text = g_string_new(incident_subject(incident).chars);
    if (incident->kind == INCIDENT_CLOCK_STEP)
        describe_clock_step(text, collector, incident);
    else if (incident->kind == INCIDENT_LAN_DOWN)
        describe_lan_outage(text, collector, incident);
    else
        describe_silence(text, collector, incident);
    if (incident->seen_until_ns != NEVER_NS)
        g_string_append_printf(text, " The capture is incomplete from %s, so the outage may have ended then.",
                               moment(collector, incident->seen_until_ns).chars);
    incident->text = g_string_free(text, false);
    incident->filter = filter_for(incident, incident->first_packet_ns, incident->end_ns);
    incident->evidence_filter = evidence_filter(&collector_state(collector)->rules,
                                                (period_t){incident->first_packet_ns, incident->end_ns});
}

/* Appends a file name, with a question mark for each control code that could disturb a terminal. */
static void add_file_name(GString *text, const char *name)
{
    for (; *name; name++)
        g_string_append_c(text, g_ascii_iscntrl(*name) ? '?' : *name);
}

static void add_loss_cause(GString *text, loss_kind_t kind, const capture_loss_t *loss)
{
    static const struct {
        const char *before, *noun, *after;
    } words[LOSS_KINDS] = {
        [LOSS_FILE_GAP] = {"no file covers the time after ", NULL, ""},
        [LOSS_PARALLEL_FILE] = {"other files cover that time, but ", NULL, " does not"},
        [LOSS_DAMAGE] = {"the recording is damaged in ", "place", ""},
        [LOSS_SNAP_LENGTH] = {"the snap length cut ", "packet", ""},
        [LOSS_DROPS] = {"the capturing program dropped ", "packet", ""},
        [LOSS_TCP_HOLE] = {"it lacks ", "piece", " of a TCP stream"},
        [LOSS_FRAGMENTS] = {"it lacks IP fragments of ", "datagram", ""},
        [LOSS_UNDECODED] = {"the plugin did not recognise ", "datagram", " that may hold CAT007"},
        [LOSS_CLOCK_SET_BACK] = {"its clock was set back ", "time", ""},
    };
    g_string_append(text, words[kind].before);
    if (kind == LOSS_CLOCK_SET_BACK && loss->count == 1)
        g_string_append(text, "once");
    else if (words[kind].noun)
        g_string_append_printf(text, "%s %s%s", grouped(loss->count).chars, words[kind].noun,
                               by_count(loss->count, "", "s"));
    else
        add_file_name(text, loss->file);
    g_string_append(text, words[kind].after);
}

void describe_capture_loss(incident_t *incident, const collector_t *collector, loss_kind_t kind,
                           const capture_loss_t *loss)
{
    GString *text =
        g_string_new(kind == LOSS_FILE_GAP ? "Nothing was captured " : "The capture is incomplete ");
    if (strcmp(moment(collector, loss->start_ns).chars, moment(collector, loss->end_ns).chars) == 0)
        g_string_append_printf(text, "at %s: ", moment(collector, loss->start_ns).chars);
    else
        g_string_append_printf(text, "from %s to %s: ", moment(collector, loss->start_ns).chars,
                               moment(collector, loss->end_ns).chars);
    add_loss_cause(text, kind, loss);
    if (incident->requests)
        g_string_append_printf(text, ". That may hide the outcome of %s request%s",
                               grouped(incident->requests).chars, by_count(incident->requests, "", "s"));
    g_string_append_printf(text, ". %c%s.", g_ascii_toupper(loss_remedies[kind][0]), loss_remedies[kind] + 1);
    incident->text = g_string_free(text, false);
    incident->filter = filter_for(incident, loss->start_ns, loss->end_ns);
    incident->evidence_filter =
        evidence_filter(&collector_state(collector)->rules, (period_t){loss->start_ns, loss->end_ns});
}
