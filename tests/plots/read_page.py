"""read_page.py PAGE [SVG]: prints each text of a report after its tag. Fails if tags do not nest, or if the page
has a script or refers to anything outside itself."""
import base64
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

IMAGE = "data:image/svg+xml;base64,"


class Reader(HTMLParser):
    def __init__(self, given: bytes) -> None:
        super().__init__()
        self.given = given
        self.open: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        assert tag not in ("script", "link", "iframe", "object"), tag
        assert values.get("href", "#").startswith("#"), values
        if tag == "img":
            assert values["src"].startswith(IMAGE) and values["alt"]
            svg = base64.b64decode(values["src"][len(IMAGE):], validate=True)
            ElementTree.fromstring(svg)
            print("img:", "the given file" if svg == self.given else values["alt"])
        elif tag not in ("meta", "br"):
            self.open.append(tag)

    def handle_endtag(self, tag: str) -> None:
        assert self.open.pop() == tag, tag

    def handle_data(self, data: str) -> None:
        if self.open[-1:] == ["style"]:
            assert "url(" not in data and "@import" not in data
        elif data.strip():
            print(f"{self.open[-1]}: {data.strip()}")


reader = Reader(Path(sys.argv[2]).read_bytes() if len(sys.argv) > 2 else b"")
reader.feed(Path(sys.argv[1]).read_text(encoding="utf-8"))
assert not reader.open, reader.open
