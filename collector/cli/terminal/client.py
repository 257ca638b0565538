"""How field commands reach a job: through its daemon if one runs, and otherwise directly."""

import functools
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, urlencode, urlsplit

import click

from collector.cli.terminal.speaking import use_units
from collector.contact import DEFAULT_ADDRESS, SUFFIX, Contact, read_contact
from collector.errors import Conflict, NeedsForce, Question, UserError
from collector.messages import Message, audience, message, verbatim

if TYPE_CHECKING:
    from http.client import HTTPResponse

    from collector.daemon.direct import DirectApi
    from collector.reports.results.status import Status

DEFAULT_CONFIG = Path("job.yaml")


class Unreachable(UserError):
    """No collector answers at the address."""


class ApiRefusal(UserError):
    """The API refused a request. Its words are passed on as they came, since it chose them for this audience."""

    def __init__(self, answer: dict[str, Any], status: int) -> None:
        bare = message("terminal.http_error", "error {status}", status=status)
        super().__init__(verbatim(answer.get("message", bare)))
        self.code: str | None = answer.get("code")
        self.params: dict[str, Any] = answer.get("params", {})


class ForceableApiRefusal(ApiRefusal, NeedsForce):
    """The API refused a request on which the operator may insist."""


def _audience_headers() -> dict[str, str]:
    return {"Accept-Language": audience().language, "Collector-Surface": "terminal"}


def _not_a_collector(contact: Contact | None) -> Message:
    url = contact and contact.url
    return message("terminal.not_a_collector", "{url} gave no answer that a collector would", url=url)


class Client:
    """Calls a job's API: over HTTP if there is a `contact`, and otherwise by opening the job in this process."""

    def __init__(self, contact: Contact | None, job: Path | None = None) -> None:
        self.contact, self.job = contact, job
        self.crew: str | None = None  # a merged crew, whose shots and setups are meant
        self._direct: DirectApi | None = None

    def status(self) -> "Status":
        """Return the job's status, and speak in the job's units from now on."""
        status: Status = self.get("status")
        use_units(status["units"])
        return status

    def get(self, path: str, **query: Any) -> Any:
        """Return the answer of a GET request to a path under /api."""
        return self.call("GET", path, None, **query)

    def call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        """Return the answer of a request to a path under /api, or raise its refusal. The body is bytes or JSON."""
        given = {key: value for key, value in {"crew": self.crew, **query}.items() if value is not None}
        target = f"/api/{path}?{urlencode(given, doseq=True)}"
        data = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body).encode()
        if self.contact:
            with self._open(method, target, data) as response:
                status, text = response.status, response.read()
        else:
            status, text = self._hold_job(write=method != "GET").request(
                method, target, data, headers=_audience_headers()
            )
        try:
            answer = json.loads(text)
        except ValueError:
            raise Unreachable(_not_a_collector(self.contact)) from None
        if status >= 400 and "question" in answer:
            raise Question(verbatim(answer["message"]), answer["question"], answer["choices"])
        if status >= 400:
            raise (ForceableApiRefusal if answer.get("can_force") else ApiRefusal)(answer, status)
        return answer

    def events(self) -> Iterator[tuple[str, Any]]:
        """Yield the name and the data of each event that the daemon sends, until it stops."""
        name = ""
        with self._open("GET", "/api/events", b"") as response:
            for line in response:
                field, _, value = line.decode().rstrip("\n").partition(": ")
                if field == "event":
                    name = value
                elif field == "data":
                    yield name, json.loads(value)

    def need_daemon(self) -> None:
        """Refuse to go on unless a daemon runs on the job."""
        if self.contact is None:
            raise Conflict(
                message(
                    "terminal.no_daemon",
                    "no collector is running on {job}: start it with `collector run`",
                    job=self.job,
                )
            )

    def _open(self, method: str, target: str, data: bytes) -> "HTTPResponse":
        import http.client

        assert self.contact
        url, token = self.contact
        try:
            connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=330)
            connection.request(
                method,
                target,
                data,
                {"Connection": "close"} | _audience_headers() | ({"Authorization": f"Bearer {token}"} if token else {}),
            )
            return connection.getresponse()
        except (OSError, http.client.HTTPException) as error:
            raise Unreachable(
                message(
                    "terminal.no_answer",
                    "no collector answers at {url}: start it with `collector run`, "
                    "or name its job with --config or --job",
                    url=url,
                )
            ) from error

    def _hold_job(self, *, write: bool) -> "DirectApi":
        from collector.daemon.direct import DirectApi

        assert self.job
        journal = self._direct and self._direct.service.engine.journal
        if self._direct is None or (write and journal and not journal.writable):
            self.close()
            self._direct = DirectApi(self.job, write=write)
        return self._direct

    def close(self) -> None:
        """Let go of the job, if this process holds it."""
        direct, self._direct = self._direct, None
        if direct:
            direct.close()


def for_job(job: Path) -> Client:
    """Return a client for a job's store.

    A daemon is used only if it says that it has this job, since its port may have passed to another.
    """
    client = Client(read_contact(job), job)
    try:
        status = client.get("status") if client.contact else {}
        if str(job.resolve()) in (status.get("job"), *status.get("rescued_from", ())):
            return client
    except UserError:
        pass
    return Client(None, job)


@contextmanager
def removed_on_failure(job: Path, *, is_new: bool) -> Iterator[None]:
    """Remove a new job if the block that was to fill it fails. A job that was there before is never touched."""
    try:
        yield
    except BaseException:
        for made in (job, Path(f"{job}.lock")) if is_new else ():
            with suppress(OSError):
                made.unlink()
        raise


def find_job(config: Path | None, job: Path | None, url: str | None) -> Client:
    """Return a client for the job that the options name, or else for the job in this folder."""
    if url:
        parts = urlsplit(url if "//" in url else f"http://{url}")
        return Client(Contact(f"http://{parts.netloc}", parse_qs(parts.query).get("token", [None])[0]))
    if job is None and config is None:
        here = [for_job(note.with_suffix("")) for note in sorted(Path().glob(f"*{SUFFIX}"))]
        running = list({client.contact: client for client in here if client.contact}.values())  # a rescue leaves two
        if len(running) > 1:
            raise UserError(
                message("terminal.several_daemons", "several collectors run in this folder: say which with --job")
            )
        if running:
            return running[0]
        if not DEFAULT_CONFIG.is_file():
            return Client(Contact(f"http://{DEFAULT_ADDRESS}"))
    if job is None:
        from collector.yaml_text import YamlFile, job_path

        job = job_path(config or DEFAULT_CONFIG, YamlFile(config or DEFAULT_CONFIG).values)
    return for_job(job)


def with_client(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that name a job, and a `client` for it."""

    @click.option("--config", type=click.Path(path_type=Path), help="The job file. Default: the job in this folder.")
    @click.option("--job", type=click.Path(path_type=Path), help="The job's store.")
    @click.option("--url", metavar="URL", help=f"A running collector. Default: http://{DEFAULT_ADDRESS}")
    @functools.wraps(function)
    def command(config: Path | None, job: Path | None, url: str | None, **options: Any) -> None:
        client = find_job(config, job, url)
        try:
            function(client=client, **options)
        finally:
            client.close()

    return command


def with_crew_client(function: Callable[..., None]) -> Callable[..., None]:
    """Do as `with_client`, for a command that may be about another crew's shots and setups."""

    @click.option("--crew", metavar="NAME", help="A merged crew, whose numbers are meant. Default: the job's own.")
    @with_client
    @functools.wraps(function)
    def command(client: Client, crew: str | None, **options: Any) -> None:
        client.crew = crew
        function(client=client, **options)

    return command
