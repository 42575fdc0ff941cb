/* The items that every message type has: who, to whom, what and when, and the two expansion fields.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define STATION GROUP( \
    {"SAC", "System Area Code", INTEGER(8), .never_summarised = true}, \
    {"SIC", "System Identification Code", INTEGER(8), .never_summarised = true}, \
    {"sacsic", "SAC/SIC", DERIVED_FROM(1), ELEMENT(SAC_SIC, 16), .brief = ""})

const spec_t spec_010 = {"010", "Data Source Identifier", STATION};

const spec_t spec_025 = {"025", "Data Destination Identifier", STATION};

const spec_t spec_140 = {"140", "Time of Day", UNSIGNED(24, 1, 128, " s"), BELOW(86400), .is_time_of_day = true};

const spec_t spec_400 = {"400", "Directed Interrogation Request Number", GROUP(
    {"PRI", "Priority of Command", .brief = "high priority", TABLE(1,
        "Normal Priority, surveillance function has priority",
        "High Priority, Directed interrogation has priority over surveillance")},
    {"RN", "Request Number", INTEGER(15), AT_LEAST(1), .brief = "#"})};

const spec_t spec_410 = {"410", "Directed Interrogation Message Type", TABLE(8,
    "Acknowledge",
    "Reject",
    "Interrogation Finished",
    "Interrogation Completed",
    "Target Report",
    "Interrogation Request Type A",
    "Interrogation Request Type B",
    "Interrogation Request Type C",
    "Selective BDS-Register Request")};

const spec_t spec_spf = {"SPF", "Special Purpose Field", EXPLICIT};

const spec_t spec_ref = {"REF", "Reserved Expansion Field", EXPLICIT};
