import pytest

import misa
from tests.support.sync_days import MON, TABLES


@pytest.fixture
def export(tmp_path):
    def write(start=None, **tables):
        folder = tmp_path / f"export-{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        for name, text in (
            TABLES | ({"settings": f"start,{start}\n"} if start else {}) | tables
        ).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return folder

    return write


@pytest.fixture
def opened(tmp_path, export):
    def create(map=None, **tables):
        instance = misa.read(export(**tables), map=map)
        return misa.Plant.create(
            tmp_path / "p.db", instance, at=MON, respond_iterations=50, threads=1
        )

    return create
