"""`collector stake`: guidance in the terminal."""

import queue
import sys
import threading
from contextlib import suppress
from typing import Any

import click

from collector.cli.terminal.client import Client, Unreachable, with_client
from collector.cli.terminal.keys import ESCAPE, read_key, single_keys
from collector.cli.terminal.options import values
from collector.cli.terminal.road_words import typed_chainage
from collector.cli.terminal.speaking import misuse, say, shown
from collector.cli.terminal.stake_screen import link_is_down, screen
from collector.cli.terminal.wording import Json, TerminalUnits, check_text
from collector.errors import NeedsForce, UserError
from collector.messages import Length, Message, message
from collector.reports.results.stakeout import Guidance

STEPS = {"n": "next", "p": "previous", "r": "nearest", "o": "offset"}
REDRAW_SECONDS = 2.0  # a reading grows stale with no event to say so
QUESTIONS = {
    "h": message("stake_screen.ask_design_height", "Design height in metres (h 99.5, or an elevation): "),
    "t": message("stake_screen.ask_pole_height", "Pole height in metres: "),
}


@click.command("stake")
@click.argument("target", metavar="[NAME]", required=False)
@click.option("--shot", metavar="N", help="Stake this very shot, whatever others share its name.")
@click.option("--line", nargs=2, metavar="FROM TO")
@click.option("--arc", nargs=2, metavar="FROM TO", help="With --through or --radius.")
@click.option("--through", metavar="NAME", help="A third point on the arc.")
@click.option("--radius", metavar="M", help="Positive turns right.")
@click.option("--alignment", metavar="NAME", help="A road.")
@click.option("--chainage", metavar="M", help="Metres, or in the job's notation: 1+050. Default: the nearest place.")
@click.option("--region", metavar="N", help="Between station equations, for a chainage that occurs twice.")
@click.option("--curve-points/--no-curve-points", default=None, help="Whether an interval also stops at a road's.")
@click.option("--construction-offset", metavar="M", help="Further from a road's centreline, or from a catch point.")
@click.option("--construction-height", metavar="M", help="Added to a road's design level.")
@click.option("--slope", type=click.Choice(["left", "right"]), help="Lead to the catch point on that side of a road.")
@click.option("--interval", metavar="M", help="A stake every so far.")
@click.option("--offset", metavar="M", help="To the right of the line.")
@click.option("--surface", metavar="NAME", help="Cut and fill to it, wherever the pole stands.")
@click.option("--h", metavar="M", help="An ellipsoidal design height.")
@click.option("--elevation", metavar="M", help="A design elevation.")
@click.option("--plan-only", is_flag=True, default=None, help="Show cut and fill, but judge stakes in plan alone.")
@click.option("--force", is_flag=True, help="Take a chainage that is far off the ends of the line.")
@click.option("--stop", is_flag=True, help="End the stakeout, so that readings are shots again.")
@with_client
def command(client: Client, stop: bool, force: bool, through: str | None, **options: Any) -> None:
    """Guide the pole to a point, a list, a line, an arc or a road.

    Enter measures, s stores, q ends. Meanwhile every reading is a trial.
    """
    if stop:
        client.call("DELETE", "stakeout")
        say(message("stake_screen.ended", "The stakeout is ended."))
        return
    client.need_daemon()
    body = values(**options) | ({"target": options["target"]} if options["target"] else {})
    if "+" in (body.get("chainage") or "")[1:]:
        body["chainage"] = typed_chainage(body["chainage"], client.status())
    if through and "arc" in body:
        body["arc"] = [body["arc"][0], through, body["arc"][1]]
    if body.keys() == {"plan_only"}:
        guidance = client.call("PATCH", "stakeout", body)
    else:
        guidance = client.call("PUT", "stakeout", body, force=force or None) if body else client.get("stakeout")
    if not guidance:
        raise misuse(message("stake_screen.name_a_target", "Name a point to stake, or give --shot, --line or --arc."))
    with single_keys():
        Session(client).run()


class Session:
    """The stakeout screen and its keys, for as long as the stakeout lasts."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._on_screen = sys.stdout.isatty()
        self._note: str = ""
        self._asking: str | None = None  # the key whose question is being answered
        self._shown: list[str] = []
        self._failure: Message | None = None
        self._units = TerminalUnits()
        self._status: Json = {}
        self._guidance = Guidance()  # as last drawn, or as it was when the open question was asked

    def run(self) -> None:
        """Follow the daemon and the keyboard until the operator ends the stakeout."""
        threading.Thread(target=self._follow, daemon=True).start()
        threading.Thread(target=self._listen, daemon=True).start()
        with suppress(KeyboardInterrupt):
            while self._draw():
                kind, key = self._wait()
                if kind == "lost":
                    raise Unreachable(
                        message(
                            "stake_screen.daemon_stopped",
                            "the collector has stopped: start it again, and `collector stake` carries on",
                        )
                    )
                if kind == "check" and not self._asking:
                    self._note = check_text(key, self._units)
                if kind == "key" and not key:
                    say(
                        message(
                            "stake_screen.still_staking",
                            "Still staking: readings are trials until `collector stake --stop`.",
                        ),
                        err=True,
                    )
                    return
                if kind == "key" and not self._press(key):
                    break
        self._client.call("DELETE", "stakeout")
        say(message("stake_screen.ended_shots_again", "The stakeout is ended: readings are shots again."))

    def _wait(self) -> tuple[str, Any]:
        try:
            return self._inbox.get(timeout=REDRAW_SECONDS)
        except queue.Empty:
            return "news", None

    def _seen(self, *keys: str) -> dict[str, Any]:
        """Give what the operator was shown, so that the daemon refuses to act on anything else."""
        return {key: value for key, value in self._guidance.items() if key in keys}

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
        """Draw the screen if it has changed, and say whether the stakeout is still on."""
        guidance, status = self._client.get("stakeout"), self._client.status()
        self._units, self._status = TerminalUnits.of(status), status
        if not self._asking:
            self._guidance = guidance
        if status.get("failure") != self._failure and not self._asking:
            self._failure = status.get("failure")
            self._note = self._failure or self._note
        lines = screen(guidance, status, self._note, large=self._on_screen) if guidance else self._shown
        if lines != self._shown:
            self._shown = lines
            if self._on_screen:
                click.clear()
            click.echo("\n".join(lines) + ("" if self._on_screen else "\n"))
        return bool(guidance)

    def _press(self, key: str) -> bool:
        """Act on a key, and say whether to go on."""
        if self._asking in QUESTIONS and key != "\n":
            self._type(key)
            return True
        asking, self._asking = self._asking, None
        typed = self._note.removeprefix(shown(QUESTIONS.get(asking or "", ""))).strip()
        self._note = ""
        try:
            if asking:
                self._answer(asking, typed if asking in QUESTIONS else key.lower())
            elif key.lower() in ("q", "\x03", "\x04"):
                return False
            else:
                self._act(key.lower())
        except NeedsForce as error:
            self._ask_to_store(str(error).partition(": ")[0])
        except Unreachable:
            raise
        except UserError as error:
            self._note = error.message
        return True

    def _ask_to_store(self, why: str) -> None:
        if self._status["tracking"]:  # or a newer reading would always overtake the answer
            self._client.call("PUT", "stakeout/tracking", {"on": False})
        self._asking, self._note = (
            "s",
            message(
                "stake_screen.store_anyway",
                "Shot {shot}: {why}. Store anyway? y/n",
                shot=self._guidance.get("shot"),
                why=why,
            ),
        )

    def _type(self, key: str) -> None:
        if key == ESCAPE:
            self._asking, self._note = None, ""
        elif key in "\x7f\b":
            self._note = self._note[: max(len(shown(QUESTIONS[self._asking or ""])), len(self._note) - 1)]
        elif key.isprintable():
            self._note += key

    def _answer(self, asking: str, answer: str) -> None:
        if asking == "s" and answer in ("y", "s"):
            self._store(force=True)
        elif asking == "t":
            self._client.call("PATCH", "next", {"target_height": answer or None})
        elif asking == "h":
            key = "h" if answer.startswith("h") else "elevation"
            self._client.call("PATCH", "stakeout", {key: answer.removeprefix("h") or None} | self._seen("target"))

    def _act(self, key: str) -> None:
        call = self._client.call
        if key in ("\n", " "):
            call("POST", "measure", wait=0 if self._on_screen else 300)
        elif key in ("s", "k") and "shot" not in self._guidance:
            self._note = self._guidance.get(
                "problem", message("stake_screen.measure_first", "There is no new reading to store: measure first.")
            )
        elif key == "s" and link_is_down(self._status) and self._guidance["move"].get("within_tolerance"):
            self._ask_to_store(message("stake_screen.link_down", "the link is down, so the pole may have moved"))
        elif key == "s":
            self._store(force=False)
        elif key == "k":
            row = call("POST", "stakeout/keep", self._seen("target", "shot"))
            self._note = message("stake_screen.kept", "Kept as shot {name}.", name=row["name"])
        elif key == "v":
            call("PATCH", "stakeout", {"plan_only": not self._guidance["plan_only"]} | self._seen("target"))
        elif key == "c":
            self._check()
        elif key in STEPS:
            call("POST", "stakeout/step", {"to": STEPS[key]} | self._seen("target"))
        elif key == "m":
            call("POST", "stakeout/turn", wait=0)
        elif key == "f":
            call("PUT", "stakeout/tracking", {"on": not self._client.get("status")["tracking"]})
        elif key in QUESTIONS:
            self._asking, self._note = key, shown(QUESTIONS[key])

    def _store(self, force: bool) -> None:
        row = self._client.call("POST", "stakeout/store", {"force": force} | self._seen("target", "shot"))
        self._note = message(
            "stake_screen.stored",
            "Stored as {name}, {distance} from its design.",
            name=row["name"],
            distance=Length(row["staked"]["distance"]),
        )
        guidance = self._guidance
        has_offset_stake = "slope" in guidance and guidance.get("construction_offset") and "catch_shot" not in guidance
        with suppress(UserError):
            self._client.call(
                "POST", "stakeout/step", {"to": "offset" if has_offset_stake else "next"} | self._seen("target")
            )

    def _check(self) -> None:
        status = self._client.call("PATCH", "next", {"role": "check"})
        self._note = message(
            "stake_screen.check_armed", "The next reading is a check on {mark}.", mark=status["next_name"]
        )
