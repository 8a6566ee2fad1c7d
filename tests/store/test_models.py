"""The mapped classes of `demostat.models`."""

import pandas as pd
import pytest
import sqlalchemy as sa
from sqlalchemy import orm

from demostat import Store, StoreError, models
from demostat.inputs.kinds import KINDS, STORED_KINDS
from tests.store.support import counts, deaths, example

CLASSES = {mapped.kind.name: mapped for mapped in vars(models.in_schema(None)).values()}


def test_each_kind_has_a_class_with_its_tidy_rows(store):
    assert list(CLASSES) == list(STORED_KINDS)
    assert {"Population", "Marriage", "Death", "Birth", "LifeTable", "MarriageProbability"} < set(dir(models))
    for kind in KINDS.values():
        store.load(kind.name, example(kind))
    store.load("areas", pd.DataFrame({"area": ["b", "b"], "parent": ["North", "urban"]}))
    with orm.Session(store.engine) as session:
        for kind, mapped in CLASSES.items():
            frame = store.read(kind)
            expected = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            rows = [[getattr(row, name) for name in frame] for row in session.scalars(sa.select(mapped))]
            assert sorted(rows, key=repr) == sorted(expected, key=repr), kind


def test_the_current_rows_join_an_offices_table_and_cannot_be_changed(store):
    store.load("deaths", deaths(A=1, B=2))
    store.load("deaths", deaths(A=5))
    towns = sa.Table("towns", sa.MetaData(), sa.Column("code", sa.String(9)), sa.Column("region", sa.String(9)))
    towns.create(store.engine)
    death = models.Death
    with orm.Session(store.engine) as session:
        session.execute(towns.insert(), [{"code": code, "region": "North"} for code in "AB"])
        query = sa.select(towns.c.region, sa.func.sum(death.count), sa.func.max(death.vintage))
        query = query.join(death, death.area == towns.c.code).where(death.age_start == 30, death.age_end == 31)
        assert session.execute(query.group_by(towns.c.region)).all() == [("North", 7, 2)]
        for change in (lambda row: setattr(row, "count", 9), session.delete, lambda _: session.add(death(area="C"))):
            change(session.scalars(sa.select(death)).first())
            with pytest.raises(StoreError, match="A Death can only be read"):
                session.flush()
            session.rollback()
        with pytest.raises(sa.exc.SQLAlchemyError):
            session.execute(sa.update(death).values(count=9))
    assert counts(store) == {"A": 5, "B": 2}


def test_a_store_in_a_schema(postgres_url):
    with Store(postgres_url, schema="stats") as store, orm.Session(store.engine) as session:
        store.load("deaths", deaths(A=1))
        assert session.scalar(sa.select(sa.func.sum(models.in_schema("stats").Death.count))) == 2
