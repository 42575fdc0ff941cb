"""Tests that the sources compile against this Wireshark's headers, with the known changes of the series after 4.6."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

from wireshark import ROOT

PRODUCT = ["fields", "core", "plugin", "programs"]


def commands_in(build):
    entries = json.loads((build / "compile_commands.json").read_text())
    return {Path(entry["file"]).relative_to(ROOT).as_posix(): entry for entry in entries}


def pkg_config(*arguments):
    return subprocess.check_output(["pkg-config", *arguments, "wireshark"], text=True).strip()


def write_next_series(folder):
    flags = pkg_config("--cflags")
    headers = (Path(flag[2:]) / "wiretap/wtap.h" for flag in flags.split())
    text = (
        next(path for path in headers if path.exists()).read_text().replace("WTAP_UNCOMPRESSED", "WS_FILE_UNCOMPRESSED")
    )
    for function, more in [
        ("wtap_init", "const char *, const void *, unsigned"),
        ("wtap_open_offline", "const char *"),
    ]:
        text, count = re.subn(rf"({function}\s*\(\w[^)]*)\);", rf"\1, {more});", text)
        assert count == 1
    for name, content in [("wiretap/wtap.h", text), ("epan/plugin_if.h", "#error moved to the GUI's library\n")]:
        (folder / name).parent.mkdir()
        (folder / name).write_text(content)
    # The other headers of wiretap include wtap.h by its bare name, so they must be in the same folder.
    for real in (Path(flag[2:]) / "wiretap" for flag in flags.split()):
        for header in set(real.glob("*.h")) - {real / "wtap.h"}:
            (folder / "wiretap" / header.name).symlink_to(header)
    version, libraries = pkg_config("--modversion"), pkg_config("--libs")
    description = f"Name: wireshark\nDescription: stand-in\nVersion: {version}\nLibs: {libraries}\n"
    (folder / "wireshark.pc").write_text(f"{description}Cflags: -I{folder} {flags}\n")


def test_the_next_series_builds_all_but_the_menu(tmp_path):
    write_next_series(tmp_path)
    options = ["-DCMAKE_DISABLE_FIND_PACKAGE_Wireshark=ON", "-DCMAKE_BUILD_TYPE=None"]
    environment = {**os.environ, "PKG_CONFIG_LIBDIR": str(tmp_path)}
    subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "b", *options], env=environment, check=True)
    commands = commands_in(tmp_path / "b")
    sources = {path.relative_to(ROOT).as_posix() for name in PRODUCT for path in (ROOT / name).rglob("*.c")}
    assert sources - set(commands) - {"plugin/reader/recordings.c"} == {"plugin/taps/report_menu.c"}

    moved = re.compile(r"wtap_init|wtap_open_offline|WTAP_UNCOMPRESSED|register_report_menu")
    affected = [entry for name, entry in commands.items() if moved.search((ROOT / name).read_text())]
    assert len(affected) >= 3
    for entry in affected:
        command = [*shlex.split(entry["command"]), "-fsyntax-only", "-Werror"]
        subprocess.run(command, cwd=entry["directory"], check=True)
