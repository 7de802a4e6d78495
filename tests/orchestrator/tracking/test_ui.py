"""One real `dualrace ui`, with its system calls traced, and MLflow's pages in a real browser."""

import re
import shutil
import signal
import socket
import subprocess
from types import SimpleNamespace

import psutil
import pytest

from orchestrator.folder_views import write_report
from tests.support.browser import open_page
from tests.support.made_results import store_made_up

STRACE = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,listen,sendmmsg", "-o"]
SPEC = {"name": "made", "instances": ["cb2", "lq"], "algorithms": [{"name": "nsbb"}, {"name": "polyak"}]}


@pytest.fixture(scope="module")
def ui(module_dualrace, tmp_path_factory):
    folder, calls = module_dualrace.folder, tmp_path_factory.mktemp("calls") / "calls.txt"
    write_report(store_made_up(folder / "runs/made", SPEC))
    module_dualrace("sync", "runs/made")
    for variable in ("CI", "PYTEST_CURRENT_TEST", "GITHUB_ACTIONS"):  # MLflow is quiet under these anyway.
        module_dualrace.environment.pop(variable, None)
    for variable in ("HOME", "TMPDIR"):
        module_dualrace.environment[variable] = str(folder)
    traced = shutil.which("strace") and subprocess.run([*STRACE, calls, "true"], capture_output=True).returncode == 0
    files = set(folder.rglob("*"))
    with module_dualrace.start("ui", "--port", 0, before=[*STRACE, calls] if traced else ()) as process:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        server = psutil.Process(process.pid).children()[0] if traced else psutil.Process(process.pid)
        url = re.search(r"http://\S+", line)[0]
        yield SimpleNamespace(process=process, server=server, url=url, files=files, calls=calls if traced else None)
        if process.poll() is None:
            server.kill()


@pytest.mark.system
def test_a_user_filters_the_runs_and_sees_a_curve_the_report_and_a_figure(ui):
    with open_page() as page:
        page.goto(ui.url)
        page.get_by_text("7 matching runs").wait_for()
        for name, rank, best in (("polyak", "1", "2"), ("nsbb", "2", "0")):
            row = page.get_by_role("link", name=name, exact=True).evaluate(
                "link => link.closest('.ag-row').ariaRowIndex"
            )
            cells = [page.locator(f"[aria-rowindex='{row}'] [col-id*='{key}']") for key in ("mean_rank", "times_best")]
            assert [cell.inner_text() for cell in cells] == [rank, best]
        search = page.get_by_placeholder(re.compile("metrics.rmse"))
        search.fill("tags.instance = 'lq' and tags.algorithm = 'nsbb'")
        search.press("Enter")
        page.get_by_text("2 matching runs").wait_for()  # With the parent.
        parent = page.locator(".ag-row").get_by_role("link", name="made").evaluate("link => link.href")
        page.get_by_role("gridcell").filter(has_text="made").get_by_role("button").first.click()
        page.locator("[col-id*='Dataset']").get_by_text("lq (").wait_for(state="attached")
        page.get_by_role("link", name="lq · nsbb").click()
        page.get_by_role("tab", name="Model metrics").click()
        curves = (
            "[...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => plot.data ?? []).map(line => line.y)"
        )
        bounds = page.wait_for_function(f"{curves}.find(y => y?.length > 10)").json_value()
        assert bounds[:2] == pytest.approx([0, 51], abs=1e-9) and bounds[-1] == 102
        page.goto(parent)
        page.locator("pre", has_text="mean rank").wait_for(state="attached")
        page.goto(f"{parent}/artifacts/report.html")
        table = page.frame_locator("iframe").locator("#instances")
        table.get_by_role("button", name="instance").dblclick()
        assert table.locator("td:first-child").all_text_contents() == ["lq", "cb2"]
        page.get_by_text("figures", exact=True).click()
        page.get_by_text("profile-lower-bound.png").click()
        page.wait_for_function("[...document.images].some(image => image.naturalWidth > 1500)")
        assert {re.sub(r"(:\d+)?/.*", "", url.partition("//")[2]) for url in page.requests if "://" in url[:8]} == {
            "127.0.0.1"
        }


@pytest.mark.system
def test_it_listens_on_loopback_contacts_no_one_and_ends_without_a_trace(ui, module_dualrace):
    assert [each.laddr.ip for each in ui.server.net_connections() if each.status == "LISTEN"] == ["127.0.0.1"]
    assert not ui.server.children()
    ui.server.send_signal(signal.SIGINT)
    assert ui.process.communicate(timeout=120) == ("", "") and ui.process.returncode == 0
    assert set(module_dualrace.folder.rglob("*")) == ui.files
    if ui.calls:
        assert re.findall(r"^\d+ +(\w+)\(", ui.calls.read_text(), re.MULTILINE) in (["listen"], ["listen"] * 2)


def test_a_busy_port_gets_one_message(dualrace):
    (dualrace.folder / "some.db").write_text("It is not opened.")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = dualrace("ui", "--port", port, "--tracking-uri", "sqlite:///some.db", status=2)
    assert done.stderr.startswith(f"error: port {port} is in use.") and done.stderr.count("\n") == 1 and not done.stdout


@pytest.mark.parametrize(
    ("uri", "message"), [("some.db", "sqlite:///"), ("sqlite:///other.db", "no MLflow database yet")]
)
def test_a_wrong_tracker_gets_one_message_and_no_new_file(dualrace, uri, message):
    done = dualrace("ui", "--tracking-uri", uri, status=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not list(dualrace.folder.iterdir())
