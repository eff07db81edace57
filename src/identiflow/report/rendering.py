"""The templates. Everything that they print is escaped, unless it is Markup."""

import re
from collections.abc import Mapping
from typing import Any

import jinja2

from identiflow import __version__
from identiflow.prose import counted

# as in verdicts.csv: (label, sign)
VERDICTS = {
    "identifiable": ("Identifiable", "✓"),
    "practically_nonidentifiable": ("Practically non-identifiable", "!"),
    "structurally_nonidentifiable": ("Structurally non-identifiable", "✕"),
    "undetermined": ("Undetermined", "?"),
}


def render(template: str, filters: Mapping[str, Any], **values: Any) -> str:
    """Fill in a template with these values, and with these filters beside the common ones."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("identiflow.report"),
        autoescape=True,
        extensions=["jinja2.ext.do"],
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(filters, counted=counted)
    environment.globals.update(VERDICTS=VERDICTS, version=__version__)
    return re.sub(r"\n\s+", "\n", environment.get_template(template).render(values))
