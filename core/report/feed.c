/* How the plugin inside tshark passes what it taps to asterix007-report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/feed.h"

#include <string.h>

#define LONGEST_MESSAGE (1U << 20)
#define PACKETS_BETWEEN_PROGRESS 4096

static const char greeting[] = FEED_STATISTIC " " ASTERIX007_VERSION "\n";

typedef enum {
    MESSAGE_WAY,
    MESSAGE_PACKET,
    MESSAGE_RECORD,
} message_kind_t;

typedef struct {
    uint16_t kind, framing_fault;
    uint32_t length;
    uint64_t number; /* a way, a packet's offset in its file, or a record's length as sent */
} header_t;

static void put(FILE *file, header_t header, const void *octets)
{
    fwrite(&header, sizeof header, 1, file);
    fwrite(octets, 1, header.length, file);
}

void feed_greeting(FILE *file, const rules_t *rules)
{
    fputs(greeting, file);
    fwrite(rules, sizeof *rules, 1, file);
}

void feed_way(FILE *file, uint64_t way, path_name_t name)
{
    char *lines = g_strjoin("\n", name.source, name.destination, name.via, NULL);
    put(file, (header_t){MESSAGE_WAY, 0, (uint32_t)strlen(lines), way}, lines);
    g_free(lines);
}

void feed_packet(FILE *file, const surveyed_packet_t *packet, int64_t file_offset)
{
    put(file, (header_t){MESSAGE_PACKET, 0, sizeof *packet, (uint64_t)file_offset}, packet);
}

void feed_record(FILE *file, span_t octets, finding_kind_t framing_fault)
{
    put(file, (header_t){MESSAGE_RECORD, (uint16_t)framing_fault, (uint32_t)octets.captured, octets.length},
        octets.data);
}

static void read_way(survey_t *survey, uint64_t way, const char *text)
{
    char **lines = g_strsplit(text, "\n", 3);
    if (g_strv_length(lines) == 3)
        survey_name_way(survey, way, (path_name_t){lines[0], lines[1], lines[2]});
    g_strfreev(lines);
}

/* A Lua plugin may have printed something first. */
static bool read_greeting(FILE *file, rules_t *rules)
{
    char line[sizeof greeting];
    while (fgets(line, sizeof line, file)) {
        if (strcmp(line, greeting) == 0)
            return fread(rules, sizeof *rules, 1, file) == 1;
    }
    return false;
}

survey_t *read_feed(FILE *file, feed_progress_t progress, void *user_data)
{
    rules_t rules;
    if (!read_greeting(file, &rules))
        return NULL;
    survey_t *survey = survey_new(&rules);
    uint8_t *octets = g_malloc(LONGEST_MESSAGE + 1);
    header_t header;
    while (fread(&header, sizeof header, 1, file) == 1 && header.length <= LONGEST_MESSAGE &&
           fread(octets, 1, header.length, file) == header.length) {
        if (header.kind == MESSAGE_RECORD && survey->packets) {
            survey_add(survey, (span_t){octets, header.length, (size_t)header.number},
                       (finding_kind_t)header.framing_fault);
        } else if (header.kind == MESSAGE_PACKET && header.length == sizeof(surveyed_packet_t)) {
            survey_begin_packet(survey, (const surveyed_packet_t *)octets);
            if (survey->packets % PACKETS_BETWEEN_PROGRESS == 0)
                progress((int64_t)header.number, user_data);
        } else if (header.kind == MESSAGE_WAY) {
            octets[header.length] = '\0';
            read_way(survey, header.number, (const char *)octets);
        } else {
            break;
        }
    }
    g_free(octets);
    return survey;
}
