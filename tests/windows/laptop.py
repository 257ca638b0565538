"""A Windows laptop under Wine, and what its user does with the installer, the command and the Start menu."""

import json
import os
import re
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from installer.build import installer_path
from installer.wine import Wine, add_stand_ins
from tests.support.ports import wait_for

INSTALLER = Path(os.environ.get("COLLECTOR_INSTALLER") or installer_path()).resolve()
PATIENCE = 180
USER = "Medição de Terras"  # so the program, its data and the jobs all lie under accents and spaces


class Laptop(Wine):
    def __init__(self):
        super().__init__(USER)
        self.user = self.drive / "users" / USER
        self.installed = self.user / "AppData/Local/Programs/collector"
        self.shortcut = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/collector.lnk"
        self.python, self.command = self.installed / "runtime/python.exe", self.installed / "bin/collector.exe"
        self.field = self.user / "Silva, João #1"
        self.field.mkdir()

    def install(self):
        self.run(INSTALLER, "/S")
        add_stand_ins(self.installed)

    def collector(self, *words, **options):
        return self.run(self.command, *words, cwd=self.field, **options)

    def user_path(self):
        """The user's PATH, which must still be of the kind whose variables expand. `reg query` garbles accents."""
        self.run("reg", "export", r"HKCU\Environment", r"C:\environment.reg", "/y")
        written = re.search(r'"Path"=hex\(2\):([\s\\,0-9a-f]+)', (self.drive / "environment.reg").read_text("utf-16"))[
            1
        ]
        return bytes.fromhex(re.sub(r"[\\,]", " ", written)).decode("utf-16-le").rstrip("\0")

    def pythons(self):
        """The Python processes of this prefix."""
        found = []
        for each in psutil.process_iter():
            with suppress(psutil.Error):  # one that has just ended
                is_python = each.name() in ("python.exe", "pythonw.exe")
                if is_python and each.environ().get("WINEPREFIX") == str(self.prefix):
                    found.append(each)
        return found

    def set_default_browser(self):
        """Have Windows open addresses with a program that only notes them, and return the file that it writes."""
        (self.drive / "browser.bat").write_text("@echo %~1>> C:\\opened.txt\r\n")
        self.run("reg", "delete", r"HKCR\http\shell\open", "/f")
        self.run("reg", "add", r"HKCR\http\shell\open\command", "/ve", "/d", r'cmd /c C:\browser.bat "%1"', "/f")
        (self.drive / "opened.txt").touch()
        return self.drive / "opened.txt"

    @contextmanager
    def capturing(self):
        """`collector run` in the field's folder, once its instrument is connected."""
        note = self.field / "job.job.daemon"
        note.unlink(missing_ok=True)
        with self.start(self.command, "run", "--listen", "127.0.0.1:0", cwd=self.field) as process:
            try:
                wait_for(lambda: process.poll() is not None or has_content(note), PATIENCE)
                assert process.poll() is None, process.stdout.read()
                with client(note) as http:
                    wait_for(lambda: http.get("status").json()["link"] == "connected", PATIENCE)
                    yield http
            finally:
                for python in self.pythons():
                    python.kill()

    @contextmanager
    def application(self):
        """The application, started by its entry in the Start menu."""
        self.launch("start", self.named(self.shortcut))
        note = self.user / "Documents/collector/.collector.daemon"
        wait_for(lambda: has_content(note), PATIENCE)
        with client(note) as http:
            try:
                yield http, note.parent
            finally:
                for python in self.pythons():
                    python.kill()
                wait_for(lambda: not self.pythons(), PATIENCE)
                note.unlink(missing_ok=True)


def has_content(note):
    return note.exists() and note.read_text().endswith("}")


def client(note):
    url = json.loads(note.read_text())["url"]
    return httpx.Client(base_url=f"{url}/api/", timeout=PATIENCE, trust_env=False, verify=False)
