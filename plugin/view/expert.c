/* Defines the name, group and severity of each finding, and raises findings on tree items.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/expert.h"

#include "core/format/finding_words.h"
#include "core/wire/check.h"

#include <epan/expert.h>

/* A packet lists at most this many findings of each kind. Without a limit, a datagram of zeros would overflow
 * Wireshark's tree and its tap queue. */
#define MOST_LISTED 64

static expert_field expert_fields[FINDING_KINDS];
static int expert_protocol, expert_tap;

// clang-format off
#define ROW(kind, name, group, severity, summary) \
    [FINDING_##kind] = {&expert_fields[FINDING_##kind], {PROTOCOL_NAME name, group, severity, summary, EXPFILL}}
#define FAULT(kind, name, summary)            ROW(kind, ".expert." name, PI_MALFORMED, PI_ERROR, summary),
#define WARNING(kind, name, summary)          ROW(kind, ".expert." name, PI_PROTOCOL, PI_WARN, summary)
#define NOTE(kind, name, group, summary)      ROW(kind, ".expert." name, group, PI_NOTE, summary)
#define TXN(kind, name, severity, summary)    ROW(kind, ".txn." name, PI_SEQUENCE, severity, summary)

/* These findings are raised on a request because of what later packets show. */
#define EACH_SECOND_PASS_FINDING(TXN) \
    TXN(DUPLICATE, "duplicate", PI_WARN, "The sensor's replies show that the request's number was in use"), \
    TXN(NO_RESPONSE, "no_response", PI_WARN, "No response to the request was seen"), \
    TXN(NEVER_COMPLETED, "never_completed", PI_WARN, "The request was answered, but no completion was seen"), \
    TXN(OTHER_DESTINATION, "other_destination", PI_WARN, "The request's replies seem to name another station")

static ei_register_info definitions[FINDING_KINDS] = {
    EACH_FAULT(FAULT)

    WARNING(OUT_OF_RANGE, "out_of_range", "A value is outside the specification's range"),
    WARNING(REQUEST_ZERO, "request_zero", "The request number is 0"),
    WARNING(CODE_ZERO, "code_zero", "I007/030 holds code 0"),
    WARNING(REP_ZERO, "rep_zero", "A repetitive item has no entries"),
    WARNING(EMPTY_RECORD, "empty_record", "A record has no items"),
    WARNING(EMPTY_BLOCK, "empty_block", "A block has no records"),
    WARNING(TYPE_MISSING, "type_missing", "I007/410 is missing"),
    WARNING(TYPE_UNKNOWN, "type_unknown", "I007/410 is unknown"),
    WARNING(ERR_WITHOUT_REF, "err_without_ref", "I007/020/ERR is set, and there is no REF"),
    WARNING(ERR_WITHOUT_040, "err_without_040", "I007/020/ERR is set, and there is no I007/040"),
    WARNING(MISSING_230, "missing_230", "A Mode S target report lacks I007/230"),
    WARNING(MISSING_XPP, "missing_xpp", "I007/085 has an X-pulse, and I007/020/XPP is not set"),
    WARNING(OUT_OF_STEP, "out_of_step", "Octets of a TCP stream were skipped to reach the start of a block"),
    WARNING(DAMAGED_RECORDING, "damaged_recording", "Damaged octets of a recording were skipped beside this packet"),

    NOTE(PADDING, "padding", PI_PROTOCOL, "Zero padding follows the last block"),
    NOTE(SPARE_BITS, "spare_bits", PI_PROTOCOL, "Spare bits are set"),
    NOTE(LATER_EXTENT, "later_extent", PI_UNDECODED, "An item has extents that edition 1.12 does not define"),
    NOTE(UNDEFINED_VALUE, "undefined_value", PI_PROTOCOL, "A table lacks the value, or calls it not assigned, reserved or invalid"),
    NOTE(CALLSIGN, "callsign", PI_PROTOCOL, "A callsign has unassigned character codes"),
    NOTE(SPI_MISMATCH, "spi_mismatch", PI_PROTOCOL, "I007/020 and I007/230 disagree about SPI"),
    NOTE(MISPLACED_CODE, "misplaced_code", PI_PROTOCOL, "A code of I007/030 belongs to another message type"),
    NOTE(CANCELLED_POSITION, "cancelled_position", PI_PROTOCOL, "A track's cancellation has an extrapolated position"),
    NOTE(ALTITUDE_CODE, "altitude_code", PI_PROTOCOL, "An altitude code gives no altitude, or no code gives the flight level"),
    NOTE(REGISTER_MISMATCH, "register_mismatch", PI_UNDECODED, "A register does not begin with its fixed first octet"),
    NOTE(ACAS_X, "acas_x", PI_UNDECODED, "Register 3,0 is in an unknown format, or I007/020 contradicts it"),
    NOTE(EMERGENCY, "emergency", PI_RESPONSE_CODE, "The target signals an emergency"),
    NOTE(ADVISORY, "advisory", PI_RESPONSE_CODE, "An ACAS resolution advisory is active"),

    EACH_SECOND_PASS_FINDING(TXN),
    TXN(NO_REQUEST, "no_request", PI_NOTE, "The reply's request was not seen; the capture may have begun late"),
    TXN(REJECTED, "rejected", PI_WARN, "The sensor rejected the request"),
    TXN(AMBIGUOUS, "ambiguous_ack", PI_NOTE, "The acknowledge is ambiguous"),
    TXN(AFTER_END, "after_end", PI_WARN, "The reply comes after its transaction ended"),
    TXN(OUTSIDE_WINDOW, "outside_window", PI_NOTE, "The target is outside the requested window"),
    TXN(WRONG_ADDRESS, "wrong_address", PI_NOTE, "The target's address is not the requested one"),
    TXN(MISSING_REGISTERS, "missing_registers", PI_NOTE, "No report delivered a requested register"),
    TXN(NOT_EXECUTED, "not_executed", PI_WARN, "The sensor did not execute the interrogation"),
    TXN(TRUNCATED, "truncated", PI_NOTE, "The sensor truncated the all-call interrogation"),
    TXN(NO_TARGET, "no_target", PI_NOTE, "The interrogation was executed, and no detection was seen"),
    TXN(WRONG_TRACK, "wrong_track", PI_NOTE, "The target's track number is not the requested one"),
    TXN(OUT_OF_ORDER, "out_of_order", PI_NOTE, "The reply was captured before its request, or after a later reply"),
};
// clang-format on

/* Wireshark registers its expert protocol and tap only after the plugins. */
static void find_expert_protocol_and_tap(void)
{
    expert_protocol = proto_get_id_by_filter_name("_ws.expert");
    expert_tap = find_tap_id("expert");
}

void register_expert_fields(void)
{
    register_init_routine(find_expert_protocol_and_tap);
    for (size_t kind = 0; kind < FINDING_KINDS; kind++)
        expert_fields[kind] = (expert_field)EI_INIT;
    expert_register_field_array(expert_register_protocol(proto_asterix007), &definitions[FIRST_FINDING],
                                FINDING_KINDS - FIRST_FINDING);
}

bool is_second_pass_finding(const char *filter_name)
{
#define FINDING_CONSTANT(kind, ...) FINDING_##kind
    static const finding_kind_t kinds[] = {EACH_SECOND_PASS_FINDING(FINDING_CONSTANT)};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcmp(definitions[kinds[i]].eiinfo.name, filter_name) == 0)
            return true;
    }
    return false;
}

/* A packet's first finding of a kind sets the severity that Wireshark shows. Further ones are seen only in
 * the tree, through a filter or by a tap; errors also show as _ws.malformed. */
static bool can_repetition_be_seen(const findings_t *findings, finding_kind_t kind)
{
    return definitions[kind].eiinfo.severity == PI_ERROR || have_tap_listener(expert_tap) ||
           proto_field_is_referenced(findings->dissection->root, expert_protocol) ||
           proto_field_is_referenced(findings->dissection->root, expert_fields[kind].hf);
}

/* Counts the finding, and returns whether it should be raised. */
static bool count_finding(findings_t *findings, finding_kind_t kind)
{
    uint32_t count = ++findings->counts[kind];
    if (count == 2)
        findings->shows_repetitions[kind] = can_repetition_be_seen(findings, kind);
    return count == 1 || (count <= MOST_LISTED && findings->shows_repetitions[kind]);
}

static void raise_message(findings_t *findings, proto_item *item, finding_kind_t kind, const char *message)
{
    expert_add_info_format(findings->dissection->pinfo, item, &expert_fields[kind], "%s", message);
    findings->last_item = item;
    if (definitions[kind].eiinfo.severity == PI_ERROR && !findings->first_error &&
        findings->dissection->pinfo->cinfo)
        findings->first_error = wmem_strdup(findings->dissection->pinfo->pool, message);
}

void raise_finding(findings_t *findings, proto_item *item, finding_kind_t kind, const char *format, ...)
{
    if (!count_finding(findings, kind))
        return;
    char message[ITEM_LABEL_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    raise_message(findings, item, kind, message);
}

void raise_plain_finding(findings_t *findings, proto_item *item, finding_kind_t kind)
{
    if (count_finding(findings, kind)) {
        expert_add_info(findings->dissection->pinfo, item, &expert_fields[kind]);
        findings->last_item = item;
    }
}

struct waiting_finding {
    struct waiting_finding *next;
    const record_t *record;
    finding_t finding;
};

/* The context in which check_record() appends findings to the waiting list. */
typedef struct {
    findings_t *findings;
    const record_t *record;
    struct waiting_finding **end; /* The link at the end of the list. */
} finding_queue_t;

static void enqueue_finding(const finding_t *finding, void *user_data)
{
    finding_queue_t *queue = user_data;
    if (!count_finding(queue->findings, finding->kind))
        return;
    struct waiting_finding *waiting =
        wmem_new(queue->findings->dissection->pinfo->pool, struct waiting_finding);
    *waiting = (struct waiting_finding){NULL, queue->record, *finding};
    *queue->end = waiting;
    queue->end = &waiting->next;
}

void collect_findings(findings_t *findings, const record_t *record)
{
    check_record(record, enqueue_finding, &(finding_queue_t){findings, record, &findings->waiting});
}

static void raise_and_unlink(findings_t *findings, proto_item *item, struct waiting_finding **link)
{
    const struct waiting_finding *waiting = *link;
    *link = waiting->next;
    text_t message;
    text_start(&message);
    explain_finding(&message, waiting->record, &waiting->finding);
    raise_message(findings, item, waiting->finding.kind, message.chars);
}

void raise_waiting_at(findings_t *findings, proto_item *item, const field_t *field, const uint8_t *at)
{
    for (struct waiting_finding **link = &findings->waiting; *link;) {
        if ((*link)->finding.field == field && (*link)->finding.at == at)
            raise_and_unlink(findings, item, link);
        else
            link = &(*link)->next;
    }
}

void raise_all_waiting(findings_t *findings, proto_item *item)
{
    while (findings->waiting)
        raise_and_unlink(findings, item, &findings->waiting);
}

void raise_unlisted(findings_t *findings)
{
    for (size_t kind = FIRST_FINDING; kind < FINDING_KINDS; kind++) {
        if (findings->counts[kind] > MOST_LISTED)
            expert_add_info_format(findings->dissection->pinfo, findings->last_item, &expert_fields[kind],
                                   "%s: %u more in this packet, not listed", definitions[kind].eiinfo.summary,
                                   findings->counts[kind] - MOST_LISTED);
    }
}
