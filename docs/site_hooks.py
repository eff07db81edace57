"""What MkDocs does to a page, so that the same Markdown reads well in a clone and on the site."""

import re
from pathlib import Path
from typing import Any

_LINK = re.compile(r"\[([^\]]*)\]\((\.\./[^)#]*)[^)]*\)")


def on_page_markdown(markdown: str, page: Any, config: Any, **_: Any) -> str:
    """Leave only the text of a link to a file that the project has but the site has not."""

    def kept(link: re.Match[str]) -> str:
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        is_outside = target.exists() and not target.is_relative_to(Path(config.docs_dir).resolve())
        return link[1] if is_outside else link[0]

    return _LINK.sub(kept, markdown).replace("<details>", '<details markdown="1">')
