/* The replies to Modes 1, 2, 3/A and C, and the confidence in each of their pulses.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
#define ALL_HIGH .nothing = "all pulses of high quality"

#define FOUR_DIGIT_CONFIDENCE ALL_HIGH, GROUP( \
    SPARE(4), \
    PULSE_QUALITY("A4"), PULSE_QUALITY("A2"), PULSE_QUALITY("A1"), \
    PULSE_QUALITY("B4"), PULSE_QUALITY("B2"), PULSE_QUALITY("B1"), \
    PULSE_QUALITY("C4"), PULSE_QUALITY("C2"), PULSE_QUALITY("C1"), \
    PULSE_QUALITY("D4"), PULSE_QUALITY("D2"), PULSE_QUALITY("D1"))

const spec_t spec_050 = {"050", "Mode-2 Code in Octal Representation", GROUP(
    VALIDATED,
    GARBLED,
    {"L", "Origin", TABLE(1,
        "Mode-2 code as derived from the reply of the transponder",
        "Smoothed Mode-2 code as provided by a local tracker")},
    SPARE(1),
    {"MODE2", "Mode-2 Code", ELEMENT(OCTAL, 12), .brief = ""})};

const spec_t spec_055 = {"055", "Mode-1 Code in Octal Representation", GROUP(
    VALIDATED,
    GARBLED,
    {"L", "Origin", TABLE(1,
        "Mode-1 code as derived from the reply of the transponder",
        "Smoothed Mode-1 code as provided by a local tracker")},
    {"MODE1", "Mode-1 Code", INTEGER(5), .never_summarised = true},
    {"mode1_octal", "Mode-1 Code in Octal", DERIVED_FROM(4), ELEMENT(MODE1, 5), .brief = ""})};

const spec_t spec_060 = {"060", "Mode-2 Code Confidence Indicator", FOUR_DIGIT_CONFIDENCE};

const spec_t spec_065 = {"065", "Mode-1 Code Confidence Indicator", ALL_HIGH, GROUP(
    SPARE(3),
    PULSE_QUALITY("A4"), PULSE_QUALITY("A2"), PULSE_QUALITY("A1"), PULSE_QUALITY("B2"), PULSE_QUALITY("B1"))};

const spec_t spec_070 = {"070", "Mode-3/A Code in Octal Representation", GROUP(
    VALIDATED,
    GARBLED_OR_CORRECTED,
    {"L", "Origin", TABLE(1,
        "Mode-3/A code derived from the reply of the transponder",
        "Mode-3/A code not extracted during the last scan")},
    SPARE(1),
    {"MODE3A", "Mode-3/A Code", ELEMENT(OCTAL, 12), .brief = ""})};

const spec_t spec_080 = {"080", "Mode-3/A Code Confidence Indicator", FOUR_DIGIT_CONFIDENCE};

const spec_t spec_100 = {"100", "Mode-C Code and Code Confidence Indicator", .nothing = "no valid altitude", GROUP(
    VALIDATED,
    GARBLED_OR_CORRECTED,
    SPARE(2),
    {"MODEC", "Mode-C Reply in Gray Notation", INTEGER(12), .never_summarised = true},
    {"altitude", "Altitude", DERIVED_FROM(5), ELEMENT(ALTITUDE, 12), .unit = " ft", .brief = ""},
    SPARE(4),
    PULSE_QUALITY("C1"), PULSE_QUALITY("A1"), PULSE_QUALITY("C2"), PULSE_QUALITY("A2"),
    PULSE_QUALITY("C4"), PULSE_QUALITY("A4"), PULSE_QUALITY("B1"), PULSE_QUALITY("D1"),
    PULSE_QUALITY("B2"), PULSE_QUALITY("D2"), PULSE_QUALITY("B4"), PULSE_QUALITY("D4"))};
