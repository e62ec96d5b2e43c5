import pytest

import misa
from misa.batch.folder import Batch
from misa.batch.pool import open_pool
from tests.support.batches import FatalSearch, plant_file, run_json

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as started:
        yield started


def test_a_cluster_finishes_a_batch_though_a_worker_is_killed_half_way(cluster, tmp_path, capsys):
    files = [plant_file(tmp_path / f"{size}.json", operations=size) for size in range(30, 38)]
    killed = tmp_path / "killed"
    search = FatalSearch(algorithm="ega", iterations=30, operations=34, mark=str(killed))
    batch = Batch(files, [search], tmp_path / "out")
    with open_pool(None, 1, cluster.scheduler_address) as pool:
        batch.solve(pool, lambda run: None)
    assert killed.exists()
    assert [run.error for run in batch.runs] == [None] * len(files)
    for run in batch.runs:
        instance = misa.read(run.file)
        expected = misa.solve(instance, algorithm="ega", iterations=30, threads=1).schedule
        assert misa.read_schedule(instance, tmp_path / "out" / run.scores["schedule"]) == expected

    where = ("--scheduler", cluster.scheduler_address)
    command = ("batch", *files[:2], tmp_path / "gone", "-o", tmp_path / "again", *where)
    for solved, skipped in ((2, 0), (0, 2)):
        code, told, _ = run_json(capsys, *command, "--algorithm", "greedy")
        assert (code, told["solved"], told["skipped"], told["failed"]) == (2, solved, skipped, 1)
    code, told, _ = run_json(capsys, "compare", files[0], "--algorithms", "greedy", *where)
    assert (code, told["solved"]) == (0, 3)
