"""Presenting results: tables, the HTML report, the drawing, and the formats of pipelines."""
