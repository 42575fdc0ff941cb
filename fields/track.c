/* The items that the sensor's tracker supplies about a target.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
const spec_t spec_161 = {"161", "Track Number", GROUP(
    SPARE(4),
    {"TN", "Track Number", INTEGER(12), .brief = ""})};

const spec_t spec_170 = {"170", "Track Status", EXTENDED(
    {"CNF", "Confirmed vs. Tentative Track", TABLE(1, "Confirmed Track", "Tentative Track")},
    {"RAD", "Type of Sensor(s) Maintaining Track", .unassigned = 1 << 3, TABLE(2,
        "Combined Track", "PSR Track", "SSR/Mode S Track", "Invalid")},
    {"DOU", "Confidence in Plot to Track Association", TABLE(1,
        "Normal confidence", "Low confidence in plot to track association")},
    {"MAH", "Manoeuvre Detection in Horizontal Sense", TABLE(1,
        "No horizontal manoeuvre sensed", "Horizontal manoeuvre sensed")},
    {"CDM", "Climbing/Descending Mode", TABLE(2, "Maintaining", "Climbing", "Descending", "Unknown")},
    FX,

    {"TRE", "Signal for End of Track", TABLE(1,
        "Track still alive", "End of track lifetime (last report for this track)")},
    {"GHO", "Ghost vs. True Target", TABLE(1, "True target track", "Ghost target track")},
    {"SUP", "Track Maintained with Information from a Neighbouring Node", TABLE(1, "No", "Yes"),
     .brief = "supported by a neighbouring node"},
    {"TCC", "Type of Plot Coordinate Transformation", .brief = "slant range corrected", TABLE(1,
        "Tracking performed in so-called 'Radar Plane', i.e. neither slant range correction nor "
        "stereographical projection was applied",
        "Slant range correction and a suitable projection technique are used to track in a 2D reference "
        "plane, tangential to the earth model at the Radar Site co-ordinates")},
    SPARE(3),
    FX)};

const spec_t spec_200 = {"200", "Calculated Track Velocity in Polar Co-ordinates", GROUP(
    {"GSP", "Calculated Groundspeed", UNSIGNED(16, 1, 1 << 14, " NM/s"), .never_summarised = true},
    {"gsp_kt", "Groundspeed in Knots", DERIVED_FROM(1), UNSIGNED(16, 3600, 1 << 14, " kt"), .brief = "GSP "},
    {"HDG", "Calculated Heading", UNSIGNED(16, 360, 1 << 16, DEGREES)})};

const spec_t spec_210 = {"210", "Track Quality", GROUP(
    {"SIGX", "Standard Deviation on the Horizontal Axis", UNSIGNED(8, 1, 1 << 7, " NM")},
    {"SIGY", "Standard Deviation on the Vertical Axis", UNSIGNED(8, 1, 1 << 7, " NM")},
    {"SIGV", "Standard Deviation on the Groundspeed", UNSIGNED(8, 1, 1 << 14, " NM/s")},
    {"SIGH", "Standard Deviation on the Heading", UNSIGNED(8, 360, 1 << 12, DEGREES)})};
