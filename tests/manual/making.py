"""What the manual should hold. The script writes it, and the tests compare it with what is there."""

import json

from cadbal.commands.schema import json_schema
from tests.manual.examples import DOCS, filled
from tests.manual.finding_codes import finding_codes
from tests.manual.job_keys import job_keys
from tests.manual.pictures import PICTURES, Camera


def generated():
    schemas = {DOCS / f"{kind}.schema.json": json_schema(kind) for kind in ("job", "result")}
    texts = {path: json.dumps(schema, indent=2) + "\n" for path, schema in schemas.items()}
    return texts | {DOCS / "reference/job-keys.md": job_keys(), DOCS / "reference/codes.md": finding_codes()}


def is_made(page):
    return page.stem in PICTURES or "<!-- output" in page.read_text()


def made(page, folder, browser):
    """The page's text, and its pictures by name."""
    wanted, camera, pictures = PICTURES.get(page.stem, {}), Camera(browser, folder), {}

    def take(line):
        for end, shoot in wanted.items():
            pictures.update(shoot(camera) if end and line.endswith(end) else {})

    text = filled(page, folder, take)
    return text, pictures | (wanted[""](camera) if "" in wanted else {})
