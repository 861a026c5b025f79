"""Errors, Markdown tables, and writing into the pages of the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGES = DOCS / "evaluations.md", DOCS / "time.md"


class BenchError(Exception):
    """A failure whose message is all that the user needs."""


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def rewrite_section(page: Path, name: str, text: str) -> None:
    """Does nothing if the page lacks the section. The summary keeps its rows for the grounds not measured."""
    content = page.read_text(encoding="utf-8")
    if found := re.search(f"<!-- measured: {re.escape(name)} -->\n(.*?)<!-- end -->", content, re.DOTALL):
        if name == "summary":
            rows = {line.split("|")[1]: line for line in (found[1] + text).splitlines() if line}
            text = "\n".join(rows.values()) + "\n"
        page.write_text(f"{content[: found.start(1)]}\n{text}\n{content[found.end(1) :]}", encoding="utf-8")
