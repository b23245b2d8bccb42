"""The status page, in headless Chromium and behind TLS."""

import base64
import http.client
import re
import ssl
import subprocess

import numpy as np
import pytest

import crossjoin
from harness import BIN, TOKEN, Cluster, Server, identity, python, wait_until

HOSTILE = '<script>document.title="x"</script><img src=x>&amp;'


def page_address(server):
    return wait_until(lambda: server.events("status page"))[0]["address"]


def fetch(connection, method="GET", path="/", **headers):
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    response.read()
    connection.close()
    return response.status


def rendered(address, profile):
    """The page's DOM. The browser can resolve no name, so it reaches nothing but the page."""
    flags = (
        "--headless --no-sandbox --disable-gpu --disable-background-networking --no-first-run "
        "--disable-component-update --no-proxy-server --dump-dom"
    )
    return subprocess.run(
        [
            "chromium",
            *flags.split(),
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            f"--user-data-dir={profile}",
            f"http://{address}/",
        ],
        capture_output=True,
        text=True,
        timeout=90,
        check=True,
    ).stdout


@pytest.mark.filterwarnings("ignore:the server has no --state-dir")
def test_a_browser_sees_jobs_charts_and_workers_and_text_stays_text(tmp_path):
    costs = np.random.default_rng(1).integers(0, 100, (240, 240))
    with Cluster(2, "--http-listen", "127.0.0.1:0") as cluster:
        job = crossjoin.Jobs(cluster.address).submit(
            crossjoin.kmedoids, costs, 10, metric="precomputed", name=HOSTILE
        )
        wait_until(lambda: job.status().objective and job.status().bound)
        job.cancel()
        cluster.workers[1].kill()
        wait_until(lambda: cluster.coordinator.metric("healthy_workers") == 1)
        dom = rendered(page_address(cluster.coordinator), tmp_path)
    assert '&lt;script&gt;document.title="x"&lt;/script&gt;&lt;img src=x&gt;&amp;amp;' in dom
    assert not re.search("<script|<img|https?://", dom)
    assert re.search(f'{job.id}.*cancelled.*<path class="bound".*<path class="objective"', dom)
    assert re.search(f"{cluster.workers[0].address}.*>healthy<", dom)
    assert re.search(f"{cluster.workers[1].address}.*>unusable<.* ago", dom)


@pytest.mark.sanitized
def test_it_is_read_only_and_answers_only_to_its_own_name():
    with Server("--http-listen", "127.0.0.1:0") as server:
        plain = http.client.HTTPConnection(page_address(server), timeout=10)
        assert fetch(plain) == fetch(plain, "HEAD") == fetch(plain, Host="localhost:9") == 200
        assert fetch(plain, "POST") >= 400
        assert fetch(plain, path="/other") == 404
        assert fetch(plain, Host="elsewhere.example") == 403


def test_it_has_the_servers_tls_and_token(keys):
    guards = [*identity(keys, "server"), "--tls-client-ca", keys / "ca.pem"]
    with Server("--http-listen", "127.0.0.1:0", *guards, "--token-file", keys / "token") as server:
        address = page_address(server)

        def client(name):
            context = ssl.create_default_context(cafile=keys / "ca.pem")
            context.load_cert_chain(keys / f"{name}.pem", keys / f"{name}.key")
            return http.client.HTTPSConnection(address, context=context, timeout=10)

        password = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
        assert fetch(client("client"), Authorization=f"Basic {password}") == 200
        assert fetch(client("client"), Authorization=f"Bearer {TOKEN}") == 200
        assert fetch(client("client"), Authorization=f"Bearer {TOKEN}x") == 401
        assert fetch(client("client")) == 401
        for refused in (client("stranger"), http.client.HTTPConnection(address, timeout=10)):
            with pytest.raises((OSError, http.client.HTTPException)):
                fetch(refused, Authorization=f"Bearer {TOKEN}")

    open_page = ["--listen", "127.0.0.1:0", "--http-listen", "0.0.0.0:0"]
    done = subprocess.run([BIN / "crossjoin-server", *open_page], capture_output=True, timeout=30)
    assert (done.returncode, b"open to other machines" in done.stderr) == (2, True)


def test_it_names_each_objective_and_lists_a_running_count():
    planes = np.random.default_rng(1).integers(-99, 99, (150, 7))
    with Server("--http-listen", "127.0.0.1:0") as server:

        def page():
            connection = http.client.HTTPConnection(page_address(server), timeout=10)
            connection.request("GET", "/")
            return connection.getresponse().read().decode()

        crossjoin.knapsack([3, 4], [2, 3], 3, server=server.address)
        assert "greatest value" in page() and ">cost<" not in page()
        python(
            "-c",
            f"import crossjoin; crossjoin.cells({planes.tolist()}, server='{server.address}').count",
        )
        assert wait_until(lambda: re.search(">count<.*running", page()))
