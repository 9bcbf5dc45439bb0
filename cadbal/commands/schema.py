"""`cadbal schema`: JSON Schemas for the job and the result, made from the types that define them."""

from pydantic import TypeAdapter

from cadbal.errors import CadbalError
from cadbal.job.schema import Job
from cadbal.results.document import Document, Documents
from cadbal.results.section import Json


def json_schema(kind: str) -> Json:
    """`kind` is "job" or "result"."""
    if kind not in ("job", "result"):
        raise CadbalError(f"There is no schema for '{kind}'. Ask for job or result.", code="unknown-schema")
    schema = TypeAdapter(Job if kind == "job" else Document | Documents).json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
