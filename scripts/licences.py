"""Writes LICENSE-CRATES: the notices of every crate that is linked into the library, on any platform.

Run it after a change to Cargo.lock. With --check it only fails if the file is out of date.
"""

import json
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
NOTICES = CHECKOUT / "LICENSE-CRATES"
PREFACE = """\
agp's library contains Rust's standard library (MIT OR Apache-2.0) and these crates; some only on certain
platforms, or with MPI. Of a crate that offers a choice, this file has the MIT licence.
"""


def cargo(*arguments: str) -> str:
    return subprocess.check_output(
        ["cargo", *arguments, "--locked", "--all-features"], cwd=CHECKOUT, text=True
    )


def terms(folder: Path, licence: str) -> str:
    files = sorted(file for file in folder.iterdir() if file.name.upper().startswith(("LICEN", "COPYING")))
    if " AND " not in licence:
        files = [file for file in files if "MIT" in file.name.upper()] or files
    return "".join(f"\n{file.read_text('utf-8').strip()}\n" for file in files)


def notices() -> str:
    tree = cargo("tree", "--target", "all", "--edges", "normal,no-proc-macro", "--prefix", "none")
    # The first line is agp itself.
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()[1:]}
    text = PREFACE
    for crate in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        if (name := f"{crate['name']} v{crate['version']}") in linked:
            text += f"\n==== {name} {crate['license']}\n"
            # Some crates are published without the text.
            text += terms(Path(crate["manifest_path"]).parent, crate["license"]) or (
                f"\nBy {', '.join(crate['authors'])}. Its terms are at {crate['repository']}\n"
            )
    return text


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        NOTICES.write_bytes(notices().encode())
    elif NOTICES.read_bytes() != notices().encode():
        sys.exit("LICENSE-CRATES is out of date. Run: python3 scripts/licences.py")
