"""Mirroring a folder in this process, and reading back all that MLflow's own client shows."""

from mlflow import MlflowClient

from orchestrator.folder_views import entries_for
from orchestrator.store import Archive
from orchestrator.tracking.runs import Runs
from orchestrator.tracking.trackers import open_tracker
from orchestrator.tracking.trackers.public_api import PublicApi


def mirror(folder, address, bulk=True, entries=None):
    """Returns the number of runs written, without the parent."""
    archive, tracker = Archive(folder), open_tracker(address, print)
    runs = Runs(tracker if bulk else PublicApi(address), archive.manifest)
    if entries is None:
        entries = entries_for(archive.manifest)(archive, archive.task_ids, True)
    written = len(list(runs.write(entries)))
    runs.close(folder, address, {"tasks": len(archive.task_ids)})
    assert runs.tracker.refusal is None
    return written


def by_name(address, query=""):
    runs = MlflowClient(address).search_runs(["1"], query)
    assert len({run.info.run_name for run in runs}) == len(runs)
    return {run.info.run_name: run for run in runs}


def everything(address):
    """By name, each run as text with its histories. Only ids, places and the parent's times are taken out."""
    client, runs, found = MlflowClient(address), by_name(address), {}
    home = client.get_experiment("1").artifact_location
    for name, run in runs.items():
        message = run.to_proto()
        del message.data.metrics[:], message.data.params[:], message.data.tags[:]
        points = [point for key in run.data.metrics for point in client.get_metric_history(run.info.run_id, key)]
        if is_parent := "dualrace.key" not in run.data.tags:
            message.info.start_time = message.info.end_time = 0
        history = (
            [] if is_parent else sorted(f"{each.key} {each.step} {each.timestamp} {each.value}" for each in points)
        )
        tags = {key: value for key, value in run.data.tags.items() if key != "dualrace.state"}
        text = repr(
            [str(message), history, *(sorted(each.items()) for each in (run.data.metrics, run.data.params, tags))]
        )
        for other in runs.values():
            text = text.replace(other.info.run_id, f"<id of {other.info.run_name}>")
        found[name] = text.replace(home, "<home>")
    return found
