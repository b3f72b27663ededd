"""Indexes at URLs, served by nginx on loopback, with and without TLS."""

import random
import socket
import subprocess
import time

import pytest
from programs import output, run

CONFIG = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t;
    scgi_temp_path t;
    server {{
        listen 127.0.0.1:{plain}; listen 127.0.0.1:{secure} ssl;
        ssl_certificate server.pem; ssl_certificate_key server.key;
        root .;
        location /whole/ {{ alias ./; max_ranges 0; }}
        location /listed/ {{ alias ./; autoindex on; }}
        location = /moved {{ return 302 https://127.0.0.1:{secure}/x.bwix; }}
    }}
}}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    rng = random.Random(1)
    for name in "ab":
        (folder / name).write_bytes(bytes(rng.choices(b"abcdefgh \n", k=400_000)))
    output("bwix", "build", "-o", "x.bwix", "a", "b", "--store-text", cwd=folder)
    output("bwix", "build", "-o", "my set.bwix", "a", cwd=folder)
    output("bwix", "build", "-o", "my set.bwix", "--append", "b", cwd=folder)
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    signed = "-CA root.pem -CAkey root.key -addext subjectAltName=IP:127.0.0.1"
    for name, more in [("root", ""), ("server", f"{signed} -addext basicConstraints=CA:FALSE")]:
        command = f"{new} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        output(*command.split(), cwd=folder)
    ports = {"plain": free_port(), "secure": free_port()}
    (folder / "nginx.conf").write_text(CONFIG.format(**ports))
    command = ["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    with subprocess.Popen(command) as nginx:
        try:
            for _ in range(100):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", ports["secure"])) == 0:
                        break
                time.sleep(0.05)
            yield (
                folder,
                f"http://127.0.0.1:{ports['plain']}",
                f"https://127.0.0.1:{ports['secure']}",
            )
        finally:
            nginx.terminate()


def test_files_and_sets_answer_as_they_do_on_disk(site, monkeypatch):
    folder, plain, secure = site
    monkeypatch.setenv("SSL_CERT_FILE", str(folder / "root.pem"))
    names = ["x.bwix", "my set.bwix", "listed/my set.bwix"]
    for url in [f"{root}/{name}" for root in (plain, secure) for name in names] + [
        f"{plain}/moved"
    ]:
        for command, *words in [("count", "abc"), ("locate", "abcab"), ("grep", "-n", "abc.bca")]:
            local = output("bwix", command, "x.bwix", *words, cwd=folder)
            assert local and output("bwix", command, url, *words, cwd=folder) == local, url
        assert output("bwix", "verify", url, cwd=folder).endswith(b": ok\n")


def test_an_unknown_certificate_and_a_server_without_ranges_are_refused(site, monkeypatch):
    folder, plain, secure = site
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    for url, message in [(secure, b"certificate"), (f"{plain}/whole", b"ignores range requests")]:
        done = run("bwix", "count", f"{url}/x.bwix", "a", cwd=folder)
        assert done.returncode == 2 and message in done.stderr, done.stderr


def test_a_private_authority_is_trusted_from_a_directory_and_a_stale_file_is_named(
    site, monkeypatch, tmp_path
):
    folder, _, secure = site
    count = ("bwix", "count", f"{secure}/x.bwix", "abc")
    monkeypatch.delenv("SSL_CERT_DIR", raising=False)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "gone.pem"))
    done = run(*count, cwd=folder)
    assert done.returncode == 2 and b"SSL_CERT_FILE" in done.stderr and b"gone.pem" in done.stderr

    monkeypatch.delenv("SSL_CERT_FILE")
    (tmp_path / "root.pem").write_bytes((folder / "root.pem").read_bytes())
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    assert output(*count, cwd=folder) == output("bwix", "count", "x.bwix", "abc", cwd=folder)
