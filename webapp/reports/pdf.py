"""Typesets a report. Data reaches the template as JSON, so users' text is never markup."""

import json
from collections.abc import Mapping
from typing import Any

import typst
from django.conf import settings
from django.http import HttpResponse
from django.utils.http import content_disposition_header


def pdf_response(template: str, data: Mapping[str, Any], file_name: str) -> HttpResponse:
    folder = settings.FRONTEND_FOLDER / "reports"
    content = typst.compile(
        str(folder / template),
        root=str(folder),
        font_paths=[str(settings.FONT_FOLDER)],
        sys_inputs={"data": json.dumps(data)},
    )
    response = HttpResponse(content, content_type="application/pdf")
    response["Content-Disposition"] = str(content_disposition_header(True, file_name))
    return response
