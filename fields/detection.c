/* The items that say how a target was detected, and how well.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
/* This describes a value that is valid only if the "element populated" bit before it is set. */
#define POPULATED(name, title, ...) {name, title, .nothing = "not populated", GROUP( \
    {"EP", "Element Populated", TABLE(1, name " not populated", name " populated"), \
     .never_summarised = true}, \
    {"VAL", title, __VA_ARGS__})}

#define RESERVED "Reserved for future versions"

const spec_t spec_020 = {"020", "Type and Properties of the Target Report and Target Capabilities", EXTENDED(
    {"TYP", "Detection Type", TABLE(3,
        "No detection",
        "Single PSR detection",
        "Single SSR detection",
        "SSR + PSR detection",
        "Single ModeS All-Call",
        "Single ModeS Roll-Call",
        "ModeS All-Call + PSR",
        "ModeS Roll-Call + PSR")},
    {"SIM", "Simulation", TABLE(1, "Actual target report", "Simulated target report")},
    {"RDP", "Processing Chain", TABLE(1, "Report from RDP Chain 1", "Report from RDP Chain 2")},
    {"SPI", "Special Position Identification", TABLE(1, "Absence of SPI", "Special Position Identification")},
    {"RAB", "Transponder Kind", TABLE(1,
        "Report from aircraft transponder", "Report from field monitor (fixed transponder)")},
    FX,

    {"TST", "Test Target", TABLE(1, "Real target report", "Test target report")},
    {"ERR", "Extended Range", TABLE(1, "No Extended Range", "Extended Range present")},
    {"XPP", "X-Pulse", TABLE(1, "No X-Pulse present", "X-Pulse present")},
    {"ME", "Military Emergency", TABLE(1, "No military emergency", "Military emergency")},
    {"MI", "Military Identification", TABLE(1, "No military identification", "Military identification")},
    {"FOEFRI", "Mode 4 Result", .only_if_unusual = true, TABLE(2,
        "No Mode 4 interrogation", "Friendly target", "Unknown target", "No reply")},
    FX,

    POPULATED("ADSB", "On-Site ADS-B Information", TABLE(1, "Not available", "Available")),
    POPULATED("SCN", "Surveillance Cluster Network Information", TABLE(1, "Not available", "Available")),
    POPULATED("PAI", "Passive Acquisition Interface Information", TABLE(1, "Not available", "Available")),
    SPARE(1),
    FX,

    POPULATED("ACASVX", "ACAS Extended Version", .unassigned = 0xfff8, TABLE(4,
        "Non-Extended Version", "ACAS Xa Version 1", "ACAS Xu Version 1",
        RESERVED, RESERVED, RESERVED, RESERVED, RESERVED, RESERVED, RESERVED,
        RESERVED, RESERVED, RESERVED, RESERVED, RESERVED, RESERVED)),
    POPULATED("POXPR", "PO Transponder Capability", TABLE(1, "PO not supported (PPM only)", "PO supported")),
    FX,

    POPULATED("POACT", "PO Active for Current Plot", TABLE(1, "PO not active", "PO active")),
    POPULATED("DTFXPR", "Basic Dataflash Transponder Capability", TABLE(1,
        "Basic Dataflash not supported", "Basic Dataflash supported")),
    POPULATED("DTFACT", "Basic Dataflash Active for Current Plot", TABLE(1,
        "Basic Dataflash not active", "Basic Dataflash active")),
    SPARE(1),
    FX,

    POPULATED("IRMXPR", "IRM Transponder Capability", TABLE(1,
        "Transponder not IRM capable", "Transponder IRM capable")),
    POPULATED("IRMACT", "IRM Active for Current Plot", TABLE(1, "IRM not active", "IRM active")),
    SPARE(3),
    FX)};

const spec_t spec_030 = {"030", "Warning/Error Conditions", REPETITIVE_FX(
    {"CODE", "Condition", AT_LEAST(1), TABLE(7,
        [0]  = "Not defined; never used",
        [1]  = "Multipath Reply (Reflection)",
        [2]  = "Reply due to sidelobe interrogation/reception",
        [3]  = "Split plot",
        [4]  = "Second time around reply",
        [5]  = "Angel",
        [6]  = "Slow moving target correlated with road infrastructure (terrestrial vehicle)",
        [7]  = "Fixed PSR plot",
        [8]  = "Slow PSR target",
        [9]  = "Low quality PSR plot",
        [10] = "Phantom SSR plot",
        [11] = "Non-Matching Mode-3/A Code",
        [12] = "Mode C code/Mode S altitude code abnormal value compared to the track",
        [13] = "Target in Clutter Area",
        [14] = "Maximum Doppler Response in Zero Filter",
        [15] = "Transponder anomaly detected",
        [16] = "Duplicated or Illegal Mode S Aircraft Address",
        [17] = "Mode S error correction applied",
        [18] = "Undecodable Mode C code/Mode S altitude code",
        [19] = "Birds",
        [20] = "Flock of Birds",
        [21] = "Mode 1 was present in original reply",
        [22] = "Mode 2 was present in original reply",
        [23] = "Plot potentially caused by Wind Turbine",
        [24] = "Helicopter",
        [25] = "Maximum number of re-interrogations reached (surveillance information)",
        [26] = "Maximum number of re-interrogations reached (BDS Extractions)",
        [27] = "BDS Overlay Incoherence",
        [28] = "Potential BDS Swap Detected",
        [29] = "Track Update in the Zenithal Gap",
        [30] = "Mode S Track re-acquired",
        [31] = "Duplicated Mode 5 Pair NO/PIN detected",
        [32] = "Wrong DF reply format detected",
        [33] = "Transponder anomaly (MS XPD replies with Mode A/C to Mode A/C-only all-call)",
        [34] = "Transponder anomaly (SI capability report wrong)",
        [35] = "Potential IC Conflict",
        [36] = "IC Conflict detection possible - no conflict currently detected",
        [37] = "Duplicate Mode 5 PIN (refer to the Mode 5 items in the REF)",
        [64] = "Ambiguous acknowledge, overlapping interrogation windows",
        [65] = "Ambiguous acknowledge, duplicated request for same Mode S address",
        [66] = "Ambiguous acknowledge, duplicated request for same track number",
        [67] = "Reject, unable to process",
        [68] = "Reject, too many parallel requests (exceeds system parameter for maximum number of requests per scan)",
        [69] = "Reject, duplicated request")})};

const spec_t spec_120 = {"120", "Radial Doppler Speed", COMPOUND(
    {"CAL", "Calculated Doppler Speed", GROUP(
        {"D", "Doubt", TABLE(1, "Doppler speed is valid", "Doppler speed is doubtful")},
        SPARE(5),
        {"CAL", "Calculated Doppler Speed", SIGNED(10, 1, 1, " m/s")})},
    {"RDS", "Raw Doppler Speed", REPETITIVE("Measurement", GROUP(
        {"DOP", "Doppler Speed", UNSIGNED(16, 1, 1, " m/s")},
        {"AMB", "Ambiguity Range", UNSIGNED(16, 1, 1, " m/s")},
        {"FRQ", "Transmitter Frequency", UNSIGNED(16, 1, 1, " MHz")}))})};

const spec_t spec_130 = {"130", "Radar Plot Characteristics", COMPOUND(
    {"SRL", "SSR Plot Runlength", UNSIGNED(8, 360, 1 << 13, DEGREES)},
    {"SRR", "Number of Received Replies for (M)SSR", INTEGER(8)},
    {"SAM", "Amplitude of Received Replies for (M)SSR", SIGNED(8, 1, 1, " dBm")},
    {"PRL", "PSR Plot Runlength", UNSIGNED(8, 360, 1 << 13, DEGREES)},
    {"PAM", "PSR Amplitude", SIGNED(8, 1, 1, " dBm")},
    {"RPD", "Difference in Range Between PSR and SSR Plot", SIGNED(8, 1, 1 << 8, " NM"), .saturates = true},
    {"APD", "Difference in Azimuth Between PSR and SSR Plot", SIGNED(8, 360, 1 << 14, DEGREES), .saturates = true})};
