/* The items that say what a client asks the sensor to do, and what the sensor did.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define MODE(name, title) {name, title, INTEGER(1)}
/* The standard gives some pairs of modes the same title. */
#define MODE_WITH_SHARED_TITLE(name, title) {name, title, INTEGER(1), .brief = title " (" name ")"}

const spec_t spec_415 = {"415", "Required Interrogation Modes", COMPOUND(
    NO_SUBFIELD,
    NO_SUBFIELD,
    NO_SUBFIELD,
    NO_SUBFIELD,
    NO_SUBFIELD,
    {"RIM", "Required Interrogation Modes", .nothing = "no mode", GROUP(
        SPARE(7),
        {"LO", "Lockout Override", TABLE(1, "No lockout override", "Lockout override")},
        {"MSPROB", "Probability of Reply if Mode S UF11 or Combined Modes Are Used",
         TABLE(3, "1", "1/2", "1/4", "1/8", "1/16"), .only_if_unusual = true, .brief = "reply probability "},
        {"M5FORMAT", "Mode 5 Format", INTEGER(5), .only_if_unusual = true, .brief = "Mode 5 format "},
        {"M4CS", "Mode 4 Code Selection", TABLE(2, "Code A", "Code B", "Defined by sensor"),
         .only_if_unusual = true, .brief = "Mode 4 code selection: "},
        MODE_WITH_SHARED_TITLE("M5S", "Mode 5 Supermode S"),
        MODE_WITH_SHARED_TITLE("SM5S", "Mode 5 Supermode S"),
        MODE("SM54", "Mode 5 Supermode 4"),
        MODE("SM5C", "Mode 5 Supermode C"),
        MODE("SM53", "Mode 5 Supermode 3/A"),
        MODE("SM52", "Mode 5 Supermode 2"),
        MODE("SM51", "Mode 5 Supermode 1"),
        SPARE(1),
        MODE("M5", "Mode 5"),
        MODE_WITH_SHARED_TITLE("RCMA", "Mode S Roll-Call"),
        MODE_WITH_SHARED_TITLE("RCMC", "Mode S Roll-Call"),
        MODE("CMC", "Combined C"),
        MODE("CM3A", "Combined 3/A"),
        MODE("MS", "Mode S"),
        MODE("M4S", "Mode 4 Supermode"),
        MODE("SMC", "Supermode C"),
        MODE("SM3A", "Supermode 3/A"),
        MODE("SM2", "Supermode 2"),
        MODE("SM1", "Supermode 1"),
        MODE("MCO", "Mode C Only"),
        MODE("M3O", "Mode 3/A Only"),
        MODE("MCS", "Mode C/S"),
        MODE("M3S", "Mode 3/A/S"),
        MODE("MD", "Mode D"),
        MODE("MC", "Mode C"),
        MODE("MB", "Mode B"),
        MODE("M4", "Mode 4"),
        MODE("M3A", "Mode 3/A"),
        MODE("M2", "Mode 2"),
        MODE("M1", "Mode 1"))},
    {"MIPT", "MIP Table", INTEGER(8), .brief = "MIP table "})};

const spec_t spec_420 = {"420", "Directed Interrogation Window", GROUP(
    {"RS", "Rho-Start", UNSIGNED(16, 1, 1 << 8, " NM"), BELOW(256)},
    {"RE", "Rho-End", UNSIGNED(16, 1, 1 << 8, " NM"), BELOW(256)},
    {"TS", "Theta-Start", UNSIGNED(16, 360, 1 << 16, DEGREES)},
    {"TE", "Theta-End", UNSIGNED(16, 360, 1 << 16, DEGREES)})};

const spec_t spec_440 = {"440", "Directed Interrogation BDS Register Request",
    REPETITIVE("Register", GROUP(REGISTER_ADDRESS(1)))};

const spec_t spec_450 = {"450", "Directed Interrogation Result", COMPOUND(
    {"TR", "Truncation", GROUP(
        SPARE(4),
        {"N", "Interrogation Was Not Executed", INTEGER(1), .brief = "not executed"},
        {"T", "All Call Request Was Truncated", INTEGER(1), .brief = "truncated"},
        {"A", "Request Was Activated at Least Once", INTEGER(1), .brief = "activated"},
        {"C", "Request Was Activated During All Its Validity", INTEGER(1), .brief = "active throughout"})},
    {"M4", "Mode 4 Interrogations", INTEGER(8)},
    {"M5", "Mode 5 Interrogations", INTEGER(8)},
    {"MS", "Mode S All Call Interrogations", GROUP(
        SPARE(6),
        {"LO", "Lockout", TABLE(2,
            "No Lockout used by Interrogation Scheduler",
            "Lockout used by Interrogation Scheduler",
            "Lockout-Override applied")},
        {"NB", "Number of Mode S All Calls Performed for the Request", INTEGER(8)})},
    {"MX", "Mark X Interrogations", INTEGER(8)},
    {"SMS", "Selective Mode S Interrogations", INTEGER(8)})};
