/* The items that a Mode S transponder supplies. The contents of its registers are in registers.c.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
const spec_t spec_220 = {"220", "Aircraft Address", ELEMENT(HEX, 24)};

const spec_t spec_230 = {"230", "Communications/ACAS Capability and Flight Status", GROUP(
    {"COM", "Communications Capability of the Transponder", .unassigned = 0xe0, TABLE(3,
        "No communications capability (surveillance only)",
        "Comm. A and Comm. B capability",
        "Comm. A, Comm. B and Uplink ELM",
        "Comm. A, Comm. B, Uplink ELM and Downlink ELM",
        "Level 5 Transponder capability",
        "Not Assigned",
        "Not Assigned",
        "Not Assigned")},
    {"STAT", "Flight Status", .unassigned = 1 << 6, TABLE(3,
        "No alert, no SPI, aircraft airborne",
        "No alert, no SPI, aircraft on ground",
        "Alert, no SPI, aircraft airborne",
        "Alert, no SPI, aircraft on ground",
        "Alert, SPI, aircraft airborne or on ground",
        "No alert, SPI, aircraft airborne or on ground",
        "Not Assigned",
        "Unknown")},
    {"SI", "SI/II Transponder Capability", TABLE(1, "SI-Code Capable", "II-Code Capable")},
    SPARE(1),
    {"MSSC", "Mode-S Specific Service Capability", TABLE(1, "No", "Yes"), .never_summarised = true},
    {"ARC", "Altitude Reporting Capability", TABLE(1, "100 ft resolution", "25 ft resolution"), .usual = 1},
    {"AIC", "Aircraft Identification Capability", TABLE(1, "No", "Yes"), .never_summarised = true},
    {"B1A", "BDS 1,0 Bit 16", INTEGER(1), .never_summarised = true},
    {"acas", "ACAS Operating", DERIVED_FROM(12), TABLE(1, "No", "Yes"), .never_summarised = true},
    {"B1B", "BDS 1,0 Bits 37/40", INTEGER(4), .never_summarised = true},
    {"hybrid_surveillance", "ACAS Hybrid Surveillance", DERIVED_FROM(13), TABLE(1, "No", "Yes"),
     .never_summarised = true},
    {"ra_capability", "ACAS RA Capability", DERIVED_FROM(14), TABLE(1, "No", "Yes"), .never_summarised = true},
    {"acas_version", "ACAS Version", DERIVED_FROM(15), ACAS_VERSION})};

const spec_t spec_240 = {"240", "Aircraft Identification", ELEMENT(ICAO, 48)};

const spec_t spec_250 = {"250", "Mode S MB Data", REPETITIVE("Register", .carries = CARRIES_ADDRESSED_REGISTER, GROUP(
    {"MBDATA", "Message Data", ELEMENT(BYTES, 56), .never_summarised = true},
    REGISTER_ADDRESS(57)))};

const spec_t spec_260 = {"260", "ACAS Resolution Advisory Report", ELEMENT(BYTES, 56), .carries = CARRIES_ADVISORY};
