"""Taking a group's photographs and PDFs, and handing them back to those who may see them."""

from pathlib import Path, PurePath

from flask import Response, abort, request, send_file
from werkzeug.datastructures import FileStorage

from reliexam.authoring.problem import WORKING
from reliexam.errors import quoted
from reliexam.record import uploads
from reliexam.record.entries import Upload, UploadRemoved
from reliexam.record.uploads import BadUpload
from reliexam.scripts.sitting import released
from reliexam.web.builds import COMPUTING
from reliexam.web.student.signed_in import Refused, SignedInGroup

MAX_AT_A_PLACE = 10
MAX_GROUP_BYTES = 200_000_000
"""This limits all that a group ever sends, since a removed file is kept too."""


def take_upload(signed_in: SignedInGroup, name: str, file: FileStorage) -> None:
    """`name` is a hand-marked part's full name, or a problem's working. It is on disk when this returns."""
    problem, _, part = name.rpartition(".")
    with COMPUTING:
        is_manual = name in signed_in.sheet.parts and signed_in.sheet.parts[name].kind.manual
    editions, record = signed_in.paper.editions, signed_in.inbox.record
    if signed_in.rules.mode == "practice" or problem not in editions or not (is_manual or part == WORKING):
        raise Refused("Not uploaded: that part takes no files.")
    if not signed_in.is_open and released(record):
        signed_in.require_open()
    called = "".join(filter(str.isprintable, PurePath((file.filename or "").replace("\\", "/")).name))[-100:]
    data = file.read(uploads.MAX_BYTES + 1)
    here = [each for each in signed_in.inbox.uploads(signed_in.group) if (each.problem, each.part) == (problem, part)]
    try:
        if len(here) >= MAX_AT_A_PLACE:
            raise BadUpload(f"There can be up to {MAX_AT_A_PLACE} files here. Remove one first.")
        if (
            len(data) + sum(max(each.size, 100_000) for each in record.entries(Upload, signed_in.group))
            > MAX_GROUP_BYTES
        ):
            raise BadUpload(f"It would take your group over {MAX_GROUP_BYTES // 1_000_000} MB. Tell your instructor.")
        stored, pages = uploads.store(record.folder, data)
    except BadUpload as error:
        raise Refused(f"Not uploaded: {quoted(called)}. {error}") from None
    upload = Upload(
        signed_in.group, problem, part, editions[problem], stored, pages, called, len(data), not signed_in.is_open
    )
    with record.transaction():
        known = (
            (e.problem, e.part, e.edition, e.file, e.is_late and signed_in.is_open)
            for e in signed_in.inbox.uploads(signed_in.group)
        )
        if (problem, part, upload.edition, stored, False) not in known:  # A browser may send it again.
            record.add(upload)
    signed_in.require_open(is_kept=True)


def remove_upload(signed_in: SignedInGroup, number: str) -> None:
    signed_in.require_open()
    for each in signed_in.inbox.uploads(signed_in.group):
        if str(each.id) == number:
            signed_in.inbox.record.add(UploadRemoved(signed_in.group, each.id))


def upload_response(folder: Path, upload: Upload | None) -> Response:
    """With `page`, a picture of that page. The file itself is only ever a download."""
    if not upload:
        abort(404, "There is no such file.")
    if (page := request.args.get("page", type=int)) is None:
        path: Path | None = uploads.stored_path(folder, upload.file)
    else:
        path = uploads.picture(folder, upload.file, page) if 0 < page <= upload.pages else None
    if not path or not path.exists():
        abort(404, "That file cannot be shown.")
    kind = "application/octet-stream" if page is None else "image/jpeg"
    name = f"upload-{upload.id}{path.suffix}"
    response = send_file(path.resolve(), kind, as_attachment=page is None, download_name=name, conditional=False)
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response
