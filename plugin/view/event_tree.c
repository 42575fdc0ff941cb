/* Registers the fields of events, and adds a packet's events to its tree and its Info.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/event_tree.h"

#include "core/watch/event_text.h"
#include "plugin/tracker.h"
#include "plugin/view/wanted.h"

#include <epan/expert.h>

/* A packet shows at most this many events about requests, because Wireshark's tap queue holds only 5,000
 * expert items. */
#define MOST_SHOWN 2000
/* A summary names at most this many events, and counts the rest. */
#define MOST_IN_SUMMARY 12

enum {
    LAN,
    EVENT,
    KIND,
    TIME,
    SENSOR,
    EVENT_LAN,
    REQUEST_IN,
    UNLISTED,
    SUMMARY,
    NEW_FILE,
    EVENT_FIELDS
};

static int hf[EVENT_FIELDS];
static int ett_event = -1;
static expert_field expert_fields[EVENT_KINDS];

// clang-format off
#define FIELD(ordinal, title, name, type, base, strings, blurb) \
    {&hf[ordinal], {title, PROTOCOL_NAME name, type, base, strings, 0, blurb, HFILL}}

static hf_register_info fields[EVENT_FIELDS] = {
    FIELD(LAN, "LAN", ".lan", FT_STRING, BASE_NONE, NULL, "By which a redundant network delivered this packet"),
    FIELD(EVENT, "Event", ".event", FT_STRING, BASE_NONE, NULL, "What became known by this packet's time"),
    FIELD(KIND, "Kind", ".event.kind", FT_STRING, BASE_NONE, NULL, NULL),
    FIELD(TIME, "Time", ".event.time", FT_ABSOLUTE_TIME, ABSOLUTE_TIME_UTC, NULL, "When it became known"),
    FIELD(SENSOR, "Sensor", ".event.sensor", FT_STRING, BASE_NONE, NULL, "Whom it is about"),
    FIELD(EVENT_LAN, "LAN", ".event.lan", FT_STRING, BASE_NONE, NULL, "Which one it is about"),
    FIELD(REQUEST_IN, "Request in", ".event.request_in", FT_FRAMENUM, BASE_NONE, NULL, NULL),
    FIELD(UNLISTED, "Events Not Listed", ".event.unlisted", FT_UINT32, BASE_DEC, NULL, "For lack of room in one packet"),
    FIELD(SUMMARY, "Events in Brief", ".event.summary", FT_STRING, BASE_NONE, NULL, "The packet's events for a column, with outages first"),
    FIELD(NEW_FILE, "New File", ".event.new_file", FT_STRING, BASE_NONE, NULL, "In the GUI, on the first ASTERIX packet in a file of a ring buffer"),
};

/* Every event has the severity Note. A warning would be mistaken for a fault of the packet that shows the event. */
#define EVENT_NOTE(kind, name, subject, add_sentence, brief, summary) \
    {&expert_fields[EVENT_##kind], {PROTOCOL_NAME ".event." name, PI_SEQUENCE, PI_NOTE, "Event: " summary, EXPFILL}},

static ei_register_info notes[EVENT_KINDS] = {EACH_EVENT_KIND(EVENT_NOTE)};
// clang-format on

void register_event_fields(void)
{
    int *subtree = &ett_event;
    for (size_t i = 0; i < EVENT_FIELDS; i++)
        hf[i] = -1;
    for (size_t kind = 0; kind < EVENT_KINDS; kind++)
        expert_fields[kind] = (expert_field)EI_INIT;
    proto_register_field_array(proto_asterix007, fields, EVENT_FIELDS);
    proto_register_subtree_array(&subtree, 1);
    expert_register_field_array(expert_register_protocol(proto_asterix007), notes, EVENT_KINDS);
}

static proto_item *add_text(proto_tree *tree, int field, tvbuff_t *tvb, const char *text)
{
    proto_item *item = proto_tree_add_string(tree, hf[field], tvb, 0, 0, text);
    mark_generated(item, tree);
    return item;
}

static void add_details(const packet_info *pinfo, tvbuff_t *tvb, proto_tree *tree, const event_t *event)
{
    const frame_index_t *frames = tracked_capture();
    nstime_t time = time_from_ns(event->time_ns);
    add_text(tree, KIND, tvb, event_names[event->kind]);
    mark_generated(proto_tree_add_time(tree, hf[TIME], tvb, 0, 0, &time), tree);
    text_t subject;
    text_start(&subject);
    add_event_party(&subject, event);
    add_text(tree, is_about_lan(event) ? EVENT_LAN : SENSOR, tvb, subject.chars);
    uint32_t serial =
        is_about_request(event) ? request_at(frame_index_state(frames), event->request)->serial : 0;
    uint32_t frame = (PINFO_FD_VISITED(pinfo) ? frame_of : first_pass_frame_of)(frames, serial);
    if (frame)
        mark_generated(proto_tree_add_uint(tree, hf[REQUEST_IN], tvb, 0, 0, frame), tree);
}

static bool holds_expert_item(const proto_node *node)
{
    for (const proto_node *child = node ? node->first_child : NULL; child; child = child->next) {
        if ((child->finfo && strcmp(child->finfo->hfinfo->abbrev, "_ws.expert") == 0) ||
            holds_expert_item(child))
            return true;
    }
    return false;
}

/* The event's note goes to `note_place` if that is set, and otherwise below the event. */
static void show_event(packet_info *pinfo, tvbuff_t *tvb, proto_tree *tree, proto_item *note_place,
                       const event_t *event)
{
    text_t sentence;
    text_start(&sentence);
    add_event(&sentence, frame_index_state(tracked_capture()), event);
    proto_item *item = add_text(tree, EVENT, tvb, sentence.chars);
    if (tree)
        add_details(pinfo, tvb, item == tree ? tree : proto_item_add_subtree(item, ett_event), event);
    expert_add_info_format(pinfo, note_place ? note_place : item, &expert_fields[event->kind], "Event: %s",
                           sentence.chars);
}

/* Returns whether the event comes from the packet's own Reject or I007/450, which Info already shows. */
static bool is_already_in_info(const packet_t *packet, const event_t *event)
{
    return topic_of_event(event) == ABOUT_REPLY && event->time_ns == packet->time_ns;
}

/* Lists the events in a few words each, with outages first. The list for Info leaves out what Info already
 * shows. */
static const char *summarise(const packet_t *packet, const event_t *events, size_t count, bool is_for_info)
{
    wmem_strbuf_t *summary = wmem_strbuf_new(packet->pinfo->pool, "");
    size_t mentioned = 0;
    for (int is_minor = 0; is_minor <= 1; is_minor++) {
        for (const event_t *event = events; event < events + count; event++) {
            if (is_about_request(event) != is_minor || (is_for_info && is_already_in_info(packet, event)) ||
                ++mentioned > MOST_IN_SUMMARY)
                continue;
            text_t words;
            text_start(&words);
            text_add(&words, mentioned == 1 ? "" : "; ");
            add_event_briefly(&words, frame_index_state(tracked_capture()), event);
            wmem_strbuf_append(summary, words.chars);
        }
    }
    if (mentioned > MOST_IN_SUMMARY)
        wmem_strbuf_append_printf(summary, "; %u more", (unsigned)(mentioned - MOST_IN_SUMMARY));
    return wmem_strbuf_get_str(summary);
}

static void mention_in_info(column_info *columns, const char *summary)
{
    if (summary[0])
        col_append_fstr(columns, COL_INFO, " [Event: %s]", summary);
}

static void show_new_file(const packet_t *packet, tvbuff_t *tvb, proto_tree *tree)
{
    static const char summary[] = "new file, outages forgotten";
    add_text(
        tree, NEW_FILE, tvb,
        "Wireshark forgets all requests and outages at each file of a ring buffer. An outage that goes on "
        "may not be announced again. Use asterix007-report for the whole ring");
    mark_hidden(add_text(tree, SUMMARY, tvb, summary), tree);
    mention_in_info(packet->pinfo->cinfo, summary);
}

void show_events(packet_t *packet, tvbuff_t *tvb, proto_tree *root)
{
    const frame_index_t *frames = tracked_capture();
    if (!frames || !packet->has_block)
        return;
    proto_tree *tree = below_latest_protocol(root);
    const lan_t *lan =
        proto_field_is_referenced(root, hf[LAN]) ? frame_index_lan(frames, packet->flow) : NULL;
    if (lan)
        add_text(tree, LAN, tvb, lan->name);
    if (starts_ring_file(packet))
        show_new_file(packet, tvb, tree);

    size_t count;
    size_t about_requests = 0;
    const event_t *events = track_events(packet, &count);
    /* An event's note must not replace a finding in -T ek. If the protocol has a finding, the note goes
     * outside the protocol. */
    proto_item *note_place = EK_REPEATS_EXPERT_KEY && count && holds_expert_item(tree) ? root : NULL;
    for (size_t i = 0; i < count; i++) {
        if (!is_about_request(&events[i]) || ++about_requests <= MOST_SHOWN)
            show_event(packet->pinfo, tvb, tree, note_place, &events[i]);
    }
    if (about_requests > MOST_SHOWN)
        mark_generated(
            proto_tree_add_uint(tree, hf[UNLISTED], tvb, 0, 0, (uint32_t)(about_requests - MOST_SHOWN)),
            tree);
    if (count && proto_field_is_referenced(root, hf[SUMMARY]))
        mark_hidden(add_text(tree, SUMMARY, tvb, summarise(packet, events, count, false)), tree);
    if (count && packet->pinfo->cinfo)
        mention_in_info(packet->pinfo->cinfo, summarise(packet, events, count, true));
}
