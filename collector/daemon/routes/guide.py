"""The surveyor's guide, which the page shows as its Help. It is read and rendered on request, and never kept."""

import re
from pathlib import Path
from typing import Literal
from urllib.parse import unquote

from fastapi.responses import HTMLResponse

GUIDE = Path(__file__).parents[2] / "web" / "guide"

GuideLanguage = Literal["en", "pt"]


def _anchors(source: str) -> list[str]:
    """Give the anchor of each section, as a repository's viewer makes it from the heading."""
    headings = re.findall(r"^## (.*)", source.lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def guide_html(language: GuideLanguage) -> HTMLResponse:
    """Render the guide. In every language a section has its English anchor, by which the page's screens know it."""
    from markdown_it import MarkdownIt

    source, english = ((GUIDE / f"{name}.md").read_text("utf-8") for name in (language, "en"))
    anchors = dict(zip(_anchors(source), _anchors(english), strict=True))
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(source)
    headings = (token for token in tokens if (token.type, token.tag) == ("heading_open", "h2"))
    for heading, anchor in zip(headings, anchors.values(), strict=True):
        heading.attrSet("id", anchor)
    for token in (child for block in tokens for child in block.children or ()):
        if token.type == "image":
            token.attrSet("src", f"/web/guide/{token.attrs['src']}")
        elif token.type == "link_open":
            token.attrSet("href", "#" + anchors[unquote(str(token.attrs["href"])).removeprefix("#")])
    return HTMLResponse(markdown.renderer.render(tokens, markdown.options, {}))
