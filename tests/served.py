"""The app, started as a user starts it."""

import http.client
import json
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import parse_qs, urlencode, urlsplit

from sharedrisk.cli.interrupts import HEARD


class Served:
    def __init__(self, address, folder, process):
        self.address, self.folder, self.process = address, folder, process
        self.port, (self.token,) = urlsplit(address).port, parse_qs(urlsplit(address).query)["token"]

    def send(self, method, path, body=None, headers=None, **query):
        """The status, and the body as JSON if it is that."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            body = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, f"{path}?{urlencode({'token': self.token} | query)}", body, headers or {})
            response = connection.getresponse()
            content = response.read()
        return response.status, json.loads(content) if content.startswith(b"{") else content

    def ended(self, job):
        while job["state"] == "running":
            job = self.send("GET", f"/jobs/{job['id']}")[1]
        return job

    def answer(self, job, study, **more):
        """Its output, or the message of its fault."""
        job = self.ended(self.send("POST", "/jobs", {"job": job, "study": study, **more})[1])
        return job["fault"]["message"] if job["fault"] else self.send("GET", f"/jobs/{job['id']}/output")[1]


@contextmanager
def served(folder, **options):
    command = [sys.executable, "-m", "sharedrisk", "serve", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            yield Served(process.stdout.readline().strip(), folder, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                errors = process.communicate(timeout=60)[1]
            finally:
                process.kill()
    assert (process.returncode, errors) == (0, HEARD)
