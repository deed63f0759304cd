"""The routes under /v1/jobs."""

import sqlite3
from datetime import UTC, datetime
from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from findings import Error
from ifcpipes.jobs.job import Command, Summary
from ifcpipes.service.config import Config
from ifcpipes.service.guards import PASS_COOKIE, file_pass
from ifcpipes.service.jobs import Jobs, log
from ifcpipes.service.store import Record, Status
from ifcpipes.service.submission import Choices
from ifcpipes.service.upload import check_length, receive_form

RETRY_SECONDS = 5
MEDIA_TYPES = {
    ".ifc": "application/x-step",
    ".json": "application/json",
    ".html": "text/html; charset=utf-8",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".toml": "application/toml",
    ".txt": "text/plain; charset=utf-8",
    ".bcf": "application/octet-stream",
}
# The report's script runs, but in an origin of its own and with no way to the network.
FILE_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)


class Accepted(BaseModel):
    """The job is on the disk, and survives a restart of the server."""

    id: str = Field(description="128 random bits. On a server without a token, who knows it can read the job.")


class JobState(BaseModel):
    """A job."""

    id: str
    status: Status = Field(description="A model with error findings is `done`: see `summary.passes`.")
    message: str = Field(description="Why it failed; else where it stands.")
    command: Command
    models: list[str] = Field(description="The names of the uploaded files.")
    ahead: int | None = Field(description="While queued: the number of queued jobs before it.")
    stage: str | None = Field(
        description="While running: starting, opening, reading, connecting, sizing, simulating or writing."
    )
    created: datetime
    expires: datetime | None = Field(description="When the finished job is erased.")
    summary: Summary | None = Field(description="Once done.")
    files: list[str] = Field(description="The names that can be fetched. Empty until the job is done.")


class Refusal(BaseModel):
    """Why a request was not carried out."""

    detail: str = Field(description="A sentence that names the cause.")


def _refusals(**causes: str) -> dict[int | str, dict[str, Any]]:
    return {int(code[1:]): {"model": Refusal, "description": cause} for code, cause in causes.items()}


def _form_schema() -> dict[str, Any]:
    file = {"type": "string", "format": "binary"}
    files = {
        "model": file | {"description": "An IFC or ifcZIP file. Repeat it for files that form one building."},
        "settings": file | {"description": "TOML, as a file or as text. It cannot name files or raise `[limits]`."},
    }
    schema = {"type": "object", "required": ["model"], "properties": files | Choices.model_json_schema()["properties"]}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


async def _record_of(request: Request, job_id: Annotated[str, Path(alias="id")]) -> Record:
    jobs: Jobs = request.app.state.jobs
    record = jobs.find(job_id)
    if record is None:
        raise HTTPException(404, "There is no such job. It may have expired or been erased.")
    return record


Found = Annotated[Record, Depends(_record_of)]
UNKNOWN = "No such job."
router = APIRouter(prefix="/v1/jobs", responses=_refusals(_401="The server has a token, and it is missing or wrong."))


@router.post(
    "",
    status_code=202,
    summary="Submit a job",
    response_description="The job is queued.",
    openapi_extra=_form_schema(),
    responses=_refusals(
        _400="The form is damaged or cut off.",
        _413="The upload is past the size limit.",
        _415="The body is no multipart form.",
        _422="A field or a setting is wrong.",
        _429="The queue is full. Send it again after the seconds in `Retry-After`.",
        _507="The server cannot store the upload.",
    ),
)
async def submit_job(request: Request, response: Response) -> Accepted:
    """The settings are checked at once. An unusable model shows later, as a job that has failed."""
    jobs: Jobs = request.app.state.jobs
    config: Config = request.app.state.config
    check_length(request, config.max_upload_mb)
    job_id = jobs.reserve()
    if job_id is None:
        message = f"The queue is full, with {config.max_queue} jobs: try again shortly."
        raise HTTPException(429, message, {"Retry-After": str(RETRY_SECONDS)})
    try:
        submission = await receive_form(request, jobs.folder(job_id), config.max_upload_mb)
        await run_in_threadpool(jobs.accept, job_id, submission)
    except Error as error:
        raise HTTPException(422, str(error).replace("--set:", '"set":')) from error
    except ClientDisconnect as error:
        raise HTTPException(400, "The upload is cut off: send it again.") from error
    except (OSError, sqlite3.Error) as error:
        log.error("an upload cannot be stored: %s", error)
        raise HTTPException(507, "The server cannot store the upload: its disk may be full.") from error
    finally:
        jobs.release(job_id)
    response.headers["Location"] = f"jobs/{job_id}"  # Relative, so that it holds under a proxy's prefix.
    return Accepted(id=job_id)


@router.get("/{id}", summary="Get a job's state", response_description="The job.", responses=_refusals(_404=UNKNOWN))
async def get_job(request: Request, record: Found) -> JobState:
    """Ask until `status` is `done` or `failed`."""
    jobs: Jobs = request.app.state.jobs
    ahead = jobs.store.count_ahead(record) if record.status == "queued" else None
    stage = (jobs.stage(record.id) or "starting") if record.status == "running" else None
    expiry = jobs.expiry(record)
    return JobState(
        id=record.id,
        status=record.status,
        message=record.message or (f"Running: {stage}." if stage else "Waiting for a worker."),
        command=record.submission.command,
        models=record.submission.models,
        ahead=ahead,
        stage=stage,
        created=datetime.fromtimestamp(int(record.created), UTC),
        expires=datetime.fromtimestamp(int(expiry), UTC) if expiry else None,
        summary=record.summary,
        files=list(record.files),
    )


@router.head("/{id}/files/{name}", include_in_schema=False)
@router.get(
    "/{id}/files/{name}",
    summary="Download a file",
    response_class=FileResponse,
    response_description="The file, as the command line writes it.",
    responses=_refusals(_404="No such job, or it has no such file, or not yet."),
)
def get_file(request: Request, record: Found, name: str) -> FileResponse:
    """`name` is one of `model.ifc`, `result.json`, `report.html`, `schedule.xlsx` and `findings.bcf`.

    An inspection has `result.json`, `settings.toml` and `inspection.txt`.
    """
    if name not in record.files:
        known = f"it has {', '.join(record.files)}" if record.files else f"its status is {record.status}"
        raise HTTPException(404, f"The job has no such file: {known}.")
    path = request.app.state.jobs.folder(record.id) / record.files[name]
    try:
        status = path.stat()
    except OSError as error:
        raise HTTPException(404, "The file is no longer on the server.") from error
    return FileResponse(
        path,
        headers={"Content-Security-Policy": FILE_POLICY},
        media_type=MEDIA_TYPES[path.suffix],
        filename=_download_name(record, name),
        stat_result=status,
        content_disposition_type="inline" if path.suffix == ".html" else "attachment",
    )


@router.post(
    "/{id}/pass",
    status_code=204,
    summary="Let a browser fetch the files",
    response_description="The cookie is set, if the server has a token.",
    responses=_refusals(_404=UNKNOWN),
)
async def grant_pass(request: Request, record: Found) -> Response:
    """Links and frames cannot send the token. This sets a cookie that opens this job's files and nothing else."""
    response, token = Response(status_code=204), request.app.state.config.token
    if token:
        # With no path, the browser keeps it to this job's own, whatever prefix a proxy adds.
        is_secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
        value = file_pass(token, record.id)
        response.set_cookie(PASS_COOKIE, value, path=None, secure=is_secure, httponly=True, samesite="lax")
    return response


@router.delete(
    "/{id}",
    status_code=204,
    summary="Cancel and erase a job",
    response_description="The job and its files are gone.",
    responses=_refusals(_404=UNKNOWN, _507="The server cannot record it. Ask again."),
)
def delete_job(request: Request, record: Found) -> None:
    """A running job is stopped at once."""
    try:
        request.app.state.jobs.delete(record.id)
    except sqlite3.Error as error:
        log.error("a job cannot be erased: %s", error)
        raise HTTPException(507, "The server cannot erase the job just now: its disk may be full.") from error


def _download_name(record: Record, name: str) -> str:
    """Return "house.sized.ifc" for "model.ifc", and "house.report.html" for "report.html"."""
    stems = [PurePath(model).stem for model in record.submission.models]
    copies = [file for file in record.files if file.endswith(".ifc")]
    return f"{stems[copies.index(name)]}.sized.ifc" if name in copies else f"{stems[0]}.{name}"
