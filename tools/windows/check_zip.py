"""Checks that a zip for Windows is whole, and that its DLLs import and export what the official build needs."""

import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

COMPANIONS = [
    "profiles/ASTERIX CAT007/colorfilters",
    "asterix007/LICENSE",
    "asterix007/README.md",
    "asterix007/docs/install.md",
    "asterix007/pcaps/dialogue.pcap",
]
# Wireshark's installer brings the first four, and Windows the others. msvcrt.dll is a second C library.
LIBRARIES = r"lib(wireshark|wiretap|wsutil)\.dll|glib-2\.0-0\.dll|KERNEL32\.dll|api-ms-win-crt-[a-z]+-l1-1-0\.dll"
EXPORTS = {"plugin_register", "plugin_version", "plugin_want_major", "plugin_want_minor"}


def faults_of_dll(path: Path, host: str, exports: set[str]) -> Iterator[str]:
    headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "--private-headers", path], text=True)
    if "file format pei-x86-64" not in headers:
        yield "is not for x86-64"
    libraries = re.findall(r"DLL Name: (\S+)", headers)
    for library in libraries:
        if not re.fullmatch(LIBRARIES, library):
            yield f"imports from {library}"
    for library in [host, "glib-2.0-0.dll", "api-ms-win-crt-runtime-l1-1-0.dll"]:
        if library not in libraries:
            yield f"imports nothing from {library}"
    names = headers.partition("[Ordinal/Name Pointer] Table")[2].partition("\n\n")[0]
    exported = set(re.findall(r"^\s+\[.* (\w+)$", names, re.MULTILINE))
    if exported != exports:
        yield f"exports {sorted(exported)}, not {sorted(exports)}"


def faults_of_zip(path: Path) -> Iterator[str]:
    major, minor = map(int, re.findall(r"-wireshark-(\d+)\.(\d+)-win64\.zip$", path.name)[0])
    exports = EXPORTS | {"plugin_describe"} if (major, minor) >= (4, 4) else EXPORTS
    hosts = {f"plugins/{major}.{minor}/epan/asterix007.dll": "libwireshark.dll"}
    if (major, minor) >= (4, 6):
        hosts[f"plugins/{major}.{minor}/wiretap/asterix007_recordings.dll"] = "libwiretap.dll"
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        for name in [*hosts, *COMPANIONS]:
            if name not in archive.namelist():
                yield f"{name} is missing"
            elif name in hosts:
                dll = Path(archive.extract(name, folder))
                yield from (f"{name} {fault}" for fault in faults_of_dll(dll, hosts[name], exports))


if __name__ == "__main__":
    sys.exit("\n".join(f"{sys.argv[1]}: {fault}" for fault in faults_of_zip(Path(sys.argv[1]))) or None)
