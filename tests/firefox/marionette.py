"""A headless Firefox, driven by its own Marionette protocol, since Playwright cannot drive a distribution's build."""

import json
import shutil
import socket
import subprocess
from contextlib import contextmanager

from tests.support.data import missing
from tests.support.ports import wait_for

_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for a reference to one
_PREFERENCES = {"marionette.port": 0, "intl.accept_languages": "pt-BR", "browser.shell.checkDefaultBrowser": False}


class Firefox:
    def __init__(self, connection):
        self._connection, self._answers = connection, connection.makefile("rb")
        self._read()  # its greeting
        self.command("NewSession", capabilities={}, timeouts={"implicit": 60_000})

    def _read(self):
        size = b"".join(iter(lambda: self._answers.read(1) or b":", b":"))
        return json.loads(self._answers.read(int(size)))

    def command(self, name, **parameters):
        packet = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
        self._connection.sendall(b"%d:%s" % (len(packet), packet))
        _, _, error, result = self._read()
        assert error is None, error["message"]
        return result.get("value") if isinstance(result, dict) else result

    def find(self, xpath):
        """Waits for the element."""
        return self.command("FindElement", using="xpath", value=xpath)[_ELEMENT]

    def click(self, xpath):
        self.command("ElementClick", id=self.find(xpath))

    def type(self, name, text):
        self.command("ElementSendKeys", id=self.find(f"//input[@name='{name}']"), text=text)

    def evaluate(self, function, *arguments):
        return self.command("ExecuteScript", script=f"return ({function})(...arguments)", args=arguments, sandbox=None)


@contextmanager
def firefox(profile):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        missing("no Firefox: `sudo apt install firefox-esr`")
    profile.mkdir()
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(value)});\n" for key, value in _PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    arguments = [program, "--headless", "--marionette", "--no-remote", "--profile", profile, "--window-size=1366,768"]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = profile / "MarionetteActivePort"
            wait_for(lambda: port.exists() and port.read_text(), 180)  # a new profile is slow to make
            with socket.create_connection(("127.0.0.1", int(port.read_text())), timeout=120) as connection:
                yield Firefox(connection)
        finally:
            process.terminate()
