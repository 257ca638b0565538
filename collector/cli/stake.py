"""`collector stake`: guidance in the terminal."""

import queue
import sys
import threading
from contextlib import suppress
from typing import Any

import click

from collector.cli.client import Client, Unreachable, with_client
from collector.cli.keys import ESCAPE, read_key, single_keys
from collector.cli.options import values
from collector.cli.stake_screen import screen
from collector.cli.wording import Units, check_text
from collector.errors import NeedsForce, UserError

STEPS = {"n": "next", "p": "previous", "r": "nearest"}
QUESTIONS = {"h": "Design height in metres (h 99.5, or an elevation): ", "t": "Pole height in metres: "}


@click.command("stake")
@click.argument("target", metavar="[NAME]", required=False)
@click.option("--line", nargs=2, metavar="FROM TO")
@click.option("--arc", nargs=2, metavar="FROM TO", help="With --through or --radius.")
@click.option("--through", metavar="NAME", help="A third point on the arc.")
@click.option("--radius", metavar="M", help="Positive turns right.")
@click.option("--chainage", metavar="M", help="Default: the nearest place on the line.")
@click.option("--interval", metavar="M", help="A stake every so far.")
@click.option("--offset", metavar="M", help="To the right of the line.")
@click.option("--h", metavar="M", help="An ellipsoidal design height.")
@click.option("--elevation", metavar="M", help="A design elevation.")
@click.option("--stop", is_flag=True, help="End the stakeout, so that readings are shots again.")
@with_client
def command(client: Client, stop: bool, through: str | None, **options: Any) -> None:
    """Guide the pole to a point, a list like 3-10,15, a line or an arc.

    Enter measures, s stores, q ends. Meanwhile every reading is a trial.
    """
    if stop:
        client.call("DELETE", "stakeout")
        click.echo("The stakeout is ended.")
        return
    client.need_daemon()
    body = values(**options) | ({"target": options["target"]} if options["target"] else {})
    if through and "arc" in body:
        body["arc"] = [body["arc"][0], through, body["arc"][1]]
    if not (client.call("PUT", "stakeout", body) if body else client.get("stakeout")):
        raise click.UsageError("Name a point to stake, or give --line or --arc.")
    with single_keys():
        Session(client).run()


class Session:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._on_screen = sys.stdout.isatty()
        self._message = ""
        self._asking: str | None = None  # the key whose question is being answered
        self._shown: list[str] = []
        self._failure = None
        self._units = Units()

    def run(self) -> None:
        threading.Thread(target=self._follow, daemon=True).start()
        threading.Thread(target=self._listen, daemon=True).start()
        with suppress(KeyboardInterrupt):
            while self._draw():
                kind, key = self._inbox.get()
                if kind == "lost":
                    raise Unreachable("the collector has stopped: start it again, and `collector stake` carries on")
                if kind == "check" and not self._asking:
                    self._message = check_text(key, self._units)
                if kind == "key" and not key:
                    click.echo("Still staking: readings are trials until `collector stake --stop`.", err=True)
                    return
                if kind == "key" and not self._press(key):
                    break
        self._client.call("DELETE", "stakeout")
        click.echo("The stakeout is ended: readings are shots again.")

    def _follow(self) -> None:
        with suppress(UserError, OSError):
            for name, data in self._client.events():
                if name == "shot" and "check" in data:
                    self._inbox.put(("check", data))
                if name == "status" and self._inbox.empty():
                    self._inbox.put(("news", None))
        self._inbox.put(("lost", None))

    def _listen(self) -> None:
        while key := read_key():
            self._inbox.put(("key", key))
        self._inbox.put(("key", ""))

    def _draw(self) -> bool:
        """Whether the stakeout is still on."""
        guidance, status = self._client.get("stakeout"), self._client.get("status")
        self._units = Units.of(status)
        if status.get("failure") != self._failure and not self._asking:
            self._failure = status.get("failure")
            self._message = self._failure or self._message
        lines = screen(guidance, status, self._message, large=self._on_screen) if guidance else self._shown
        if lines != self._shown:
            self._shown = lines
            if self._on_screen:
                click.clear()
            click.echo("\n".join(lines) + ("" if self._on_screen else "\n"))
        return bool(guidance)

    def _press(self, key: str) -> bool:
        """Whether to go on."""
        if self._asking in QUESTIONS and key != "\n":
            self._type(key)
            return True
        asking, self._asking = self._asking, None
        typed = self._message.removeprefix(QUESTIONS.get(asking or "", "")).strip()
        self._message = ""
        try:
            if asking:
                self._answer(asking, typed if asking in QUESTIONS else key.lower())
            elif key.lower() in ("q", "\x03", "\x04"):
                return False
            else:
                self._act(key.lower())
        except NeedsForce:
            self._asking, self._message = "s", "Out of tolerance. Store anyway? y/n"
        except Unreachable:
            raise
        except UserError as error:
            self._message = str(error)
        return True

    def _type(self, key: str) -> None:
        if key == ESCAPE:
            self._asking, self._message = None, ""
        elif key in "\x7f\b":
            self._message = self._message[: max(len(QUESTIONS[self._asking or ""]), len(self._message) - 1)]
        elif key.isprintable():
            self._message += key

    def _answer(self, asking: str, answer: str) -> None:
        if asking == "s" and answer in ("y", "s"):
            self._store(force=True)
        elif asking == "t":
            self._client.call("PATCH", "next", {"target_height": answer or None})
        elif asking == "h":
            key = "h" if answer.startswith("h") else "elevation"
            self._client.call("PATCH", "stakeout", {key: answer.removeprefix("h") or None})

    def _act(self, key: str) -> None:
        call = self._client.call
        if key in ("\n", " "):
            call("POST", "measure", wait=0 if self._on_screen else 300)
        elif key == "s":
            self._store(force=False)
        elif key == "k":
            self._message = f"Kept as shot {call('POST', 'stakeout/keep')['name']}."
        elif key == "c":
            self._check()
        elif key in STEPS:
            call("POST", "stakeout/step", {"to": STEPS[key]})
        elif key == "m":
            call("POST", "stakeout/turn", wait=0)
        elif key == "f":
            call("PUT", "stakeout/tracking", {"on": not self._client.get("status")["tracking"]})
        elif key in QUESTIONS:
            self._asking, self._message = key, QUESTIONS[key]

    def _store(self, force: bool) -> None:
        row = self._client.call("POST", "stakeout/store", {"force": force})
        self._message = f"Stored as {row['name']}, {self._units.length(row['staked']['distance'])} from its design."
        with suppress(UserError):
            self._client.call("POST", "stakeout/step")

    def _check(self) -> None:
        status = self._client.call("PATCH", "next", {"role": "check"})
        self._message = f"The next reading is a check on {status['next_name']}."
