"""What Jupyter shows."""

import html
from collections.abc import Iterable


def _cell(tag: str, value: object) -> str:
    text = str(value)
    return f"<{tag}>{html.escape(text if len(text) <= 200 else text[:199] + '…')}</{tag}>"


def html_table(caption: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = ["".join(_cell("th", each) for each in header)]
    lines += ["".join(_cell("td", each) for each in row) for row in rows]
    return (
        f"<table>{_cell('caption', caption)}{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
    )
