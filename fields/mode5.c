/* The item for Mode 5, extended Mode 1 and the X-pulse.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define FROM_MODE_5(name, what) \
    {name, "Source of " what, .brief = what, TABLE(1, \
        what " not present or not from Mode 5 reply", what " from Mode 5 reply")}

#define X_PULSE(name, mode) \
    {name, "X-pulse from Mode " mode " Reply", .brief = "Mode " mode " X-pulse", TABLE(1, \
        "X-pulse set to zero or no Mode " mode " reply", "X-pulse set to one (present)")}

const spec_t spec_085 = {"085", "Mode 5, Extended Mode 1 and X-Pulse", COMPOUND(
    {"SUM", "Mode 5 Summary", GROUP(
        {"M5", "Mode 5 Interrogation", TABLE(1, "No Mode 5 interrogation", "Mode 5 interrogation")},
        {"ID", "Mode 5 ID Reply", .brief = "authenticated ID", TABLE(1,
            "No authenticated Mode 5 ID reply", "Authenticated Mode 5 ID reply")},
        {"DA", "Mode 5 Data Reply", .brief = "authenticated data", TABLE(1,
            "No authenticated Mode 5 Data reply or Report",
            "Authenticated Mode 5 Data reply or Report (i.e any valid Mode 5 reply type other than ID)")},
        FROM_MODE_5("M1", "Mode 1 code"),
        FROM_MODE_5("M2", "Mode 2 code"),
        FROM_MODE_5("M3", "Mode 3 code"),
        FROM_MODE_5("MC", "Mode C altitude"),
        SPARE(1))},
    {"PMN", "Mode 5 PIN/National Origin/Mission Code", GROUP(
        SPARE(2),
        {"PIN", "PIN Code", INTEGER(14)},
        SPARE(3),
        {"NAT", "National Origin", INTEGER(5)},
        SPARE(2),
        {"MIS", "Mission Code", INTEGER(6)})},
    {"POS", "Mode 5 Reported Position", GROUP(
        {"LAT", "Latitude in WGS 84", SIGNED(24, 180, 1 << 23, DEGREES), AT_LEAST(-90), AT_MOST(90)},
        {"LON", "Longitude in WGS 84", SIGNED(24, 180, 1 << 23, DEGREES), AT_LEAST(-180), BELOW(180)})},
    {"GA", "Mode 5 GNSS-derived Altitude", GROUP(
        SPARE(1),
        {"RES", "Resolution", .never_summarised = true, TABLE(1,
            "GA reported in 100 ft increments", "GA reported in 25 ft increments")},
        {"GA", "Height Above WGS 84 Ellipsoid", SIGNED(14, 25, 1, " ft"), AT_LEAST(-1000)})},
    {"EM1", "Extended Mode 1 Code in Octal Representation", GROUP(
        /* This V bit has the opposite meaning to every other V bit in the category. */
        {"V", "Validation", TABLE(1, "Code not validated", "Code validated"), .usual = 1},
        GARBLED,
        {"L", "Origin", TABLE(1,
            "Mode-1 code derived from the reply of the transponder",
            "Mode-1 code not extracted during the last scan")},
        SPARE(1),
        {"EM1", "Extended Mode 1 Code", ELEMENT(OCTAL, 12)})},
    {"TOS", "Time Offset for POS and GA", SIGNED(8, 1, 1 << 7, " s")},
    {"XP", "X Pulse Presence", GROUP(
        SPARE(3),
        {"X5", "X-pulse from Mode 5 Data Reply or Report", .brief = "Mode 5 X-pulse", TABLE(1,
            "X-pulse set to zero or no authenticated Data reply or Report received",
            "X-pulse set to one (present)")},
        X_PULSE("XC", "C"),
        X_PULSE("X3", "3/A"),
        X_PULSE("X2", "2"),
        X_PULSE("X1", "1"))})};
