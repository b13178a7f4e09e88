"""Install fsdash outside the checkout, from a wheel and from a git URL, and use it.

It also takes the Dockerfile's steps without Docker: the wheel is built from the files that the
image copies, site-packages is read-only, and the image's health check is run on the server.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
# Root writes to read-only folders, unless it gives that power up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        pip = ["env/bin/python", "-m", "pip", "--disable-pip-version-check", "--quiet"]
        run(sys.executable, "-m", "venv", "env")
        run(*pip, "wheel", "--no-deps", copy_as_the_image_does())
        run(*pip, "install", *Path().glob("fsdash-*.whl"))
        use("a wheel")
        run(*pip, "install", "--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}")
        use("a git URL")


def copy_as_the_image_does() -> Path:
    for line in re.findall(r"^COPY (.+)$", DOCKERFILE, re.MULTILINE):
        *names, target = line.split()
        place = Path(target.lstrip("/"))
        place.mkdir(parents=True, exist_ok=True)
        for name in names:
            if (ROOT / name).is_dir():
                ignore = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / name, place, ignore=ignore, dirs_exist_ok=True)
            else:
                shutil.copy(ROOT / name, place)
    return Path("src").resolve()


def use(origin: str) -> None:
    home = Path(tempfile.mkdtemp(dir=".")).resolve()
    environment = {"HOME": str(home), "PATH": f"{Path('env/bin').resolve()}:{os.environ['PATH']}"}
    run("chmod", "-R", "a-w", "env")
    try:
        check_search(environment)
        check_serve(environment)
    finally:
        run("chmod", "-R", "u+w", "env")
    print(f"Installed from {origin}: search and serve work, and kernels are compiled once.")


def check_search(environment: dict[str, str]) -> None:
    (nile,) = Path("env").glob("lib/*/site-packages/fsdash/examples/nile.csv")
    for is_first in (True, False):
        command = [*UNPRIVILEGED, "fsdash", "search", nile, "--json"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert json.loads(done.stdout)["steps"][-1]["m"] == 100
        assert ("Compiling" in done.stderr) == is_first, done.stderr
    assert not list(Path("env").glob("lib/*/site-packages/fsengine/**/*.nbi"))


def check_serve(environment: dict[str, str]) -> None:
    command = [*UNPRIVILEGED, "fsdash", "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            line = server.stderr.readline()
            assert "fsdash is at" in line, line + server.stderr.read()
            url = re.search(r"http://\S+", line)[0]
            check_page(url)
            health = json.loads(re.search(r"^HEALTHCHECK .* CMD (.+)$", DOCKERFILE, re.M)[1])
            port = str(urlsplit(url).port)
            run(*(word.replace("8050", port) for word in health), env=environment)
        finally:
            server.terminate()


def check_page(url: str) -> None:
    fetch = build_opener(ProxyHandler({})).open
    links = re.findall(r'(?:src|href)="([^"]+)"', fetch(url).read().decode())
    assert not [link for link in links if urlsplit(link).netloc], "the page names another host"
    own = [link for link in links if link.startswith("/assets/")]
    assert {Path(urlsplit(link).path).suffix for link in own} >= {".css", ".js"}, links
    for link in [*own, "_dash-layout"]:
        assert fetch(urljoin(url, link)).read(), link


def run(*command: object, env: dict[str, str] | None = None) -> None:
    subprocess.run([str(word) for word in command], check=True, env=env)


if __name__ == "__main__":
    main()
