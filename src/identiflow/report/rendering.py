"""The templates. Everything that they print is escaped, unless it is Markup."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import jinja2

# as in verdicts.csv: (label, sign)
VERDICTS = {
    "identifiable": ("Identifiable", "✓"),
    "practically_nonidentifiable": ("Not from these data", "!"),
    "structurally_nonidentifiable": ("Structurally not", "✕"),
    "undetermined": ("Undetermined", "?"),
}


def render(template: str, filters: Mapping[str, Any], **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("identiflow.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(filters, counted=counted)
    environment.globals.update(VERDICTS=VERDICTS, version=version("identiflow"))
    return environment.get_template(template).render(values)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
