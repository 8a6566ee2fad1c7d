"""Areas above the stored ones. The truth is the same counts added up by pandas and given as one area."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import SINGLE, human, rows, stock

TOWNS = {"A": 1.0, "B": 1.3, "C": 0.8, "D": 1.1}


def areas(text):
    return pd.DataFrame([link.split("<") for link in text.split()], columns=["area", "parent"])


TREE = areas("A<North B<North C<South D<South North<Nation South<Nation")
OVERLAPPING = pd.concat([TREE, areas("A<urban C<urban B<rural D<rural urban<Nation rural<Nation")])


def counts():
    deaths, people = [], []
    for place, (town, level) in enumerate(TOWNS.items(), 1):
        size = 3000 * place * np.exp(-0.02 * np.arange(101))
        for year in (2000, 2001, 2002):
            died = human(SINGLE) * size * level * 0.97 ** (year - 2000)
            deaths.append(rows(SINGLE, count=died).assign(area=town, period=year))
        people += [stock(f"{year}-01-01", SINGLE, size).assign(area=town) for year in range(2000, 2004)]
    return {"deaths": pd.concat(deaths, ignore_index=True), "population": pd.concat(people, ignore_index=True)}


COUNTS = counts()


def by_hand(frame, members, name):
    own = frame[frame["area"].isin(list(members))].assign(area=name)
    return own.groupby([c for c in frame if c != "count"], dropna=False, sort=False, as_index=False)["count"].sum()


def e0(data, **options):
    return ds.life_table(data, **options).summary["e0"].tolist()


def true_e0(members, **options):
    return pytest.approx(e0({kind: by_hand(frame, members, "Sum") for kind, frame in COUNTS.items()}, **options), 1e-12)


def without(kind, query):
    return COUNTS | {kind: COUNTS[kind].query(f"not ({query})"), "areas": TREE}


@pytest.mark.parametrize("hierarchy", [TREE, OVERLAPPING], ids=["tree", "several parents"])
@pytest.mark.parametrize(("area", "members"), [("North", "AB"), ("Nation", "ABCD")])
def test_an_area_is_its_members_each_counted_once(hierarchy, area, members):
    result = ds.life_table(COUNTS | {"areas": hierarchy}, area=area)
    assert result.summary["e0"].tolist() == true_e0(members)
    assert set(result.inputs.query("kind == 'deaths'")["area"]) == set(members)
    assert set(result.areas["area"]) >= set(members)


def test_a_member_that_is_also_a_members_member_is_counted_once():
    assert e0(COUNTS | {"areas": areas("A<North B<North North<X A<X C<X")}, area="X") == true_e0("ABC")


def test_the_classification_that_has_counts_is_taken():
    regions = {
        kind: pd.concat([by_hand(frame, "AC", "urban"), by_hand(frame, "BD", "rural")])
        for kind, frame in COUNTS.items()
    }
    assert e0(regions | {"areas": OVERLAPPING}, area="Nation") == true_e0("ABCD")


def test_members_may_be_tabulated_differently():
    deaths = COUNTS["deaths"]
    own = deaths[deaths["area"] == "B"]
    split = [own.assign(marital_status=s, count=own["count"] / 2) for s in ("never married", "ever married")]
    data = COUNTS | {"areas": TREE, "deaths": pd.concat([deaths.drop(own.index), *split], ignore_index=True)}
    assert e0(data, area="Nation") == true_e0("ABCD")


@pytest.mark.parametrize(
    ("kind", "query", "named"),
    [
        ("population", "area == 'B' and date == '2001-01-01'", r"2001-01-01.* for B:"),
        ("population", "area == 'D' and date == '2003-01-01'", r"2003-01-01.* for D:"),
        ("deaths", "area == 'C' and period == 2001", r"2001.* for C:"),
        ("deaths", "area == 'C'", r" for C:"),
        ("deaths", "area != 'A' and period == 2001", r" for B, C, D:"),
    ],
)
def test_a_missing_member_is_an_error_that_names_it(kind, query, named):
    with pytest.raises(ds.AnalysisError, match=f"Nation, 2000-2002.*{named}"):
        ds.life_table(without(kind, query), area="Nation", period="2000-2002")


def test_a_missing_member_stops_only_the_sums_that_need_it():
    result = ds.life_table(without("deaths", "area == 'C' and period == 2001"), errors="skip")
    assert result.skipped[["area", "period"]].values.tolist() == [["Nation", "2001"], ["South", "2001"]]


def test_own_rows_are_used_and_their_difference_is_reported():
    def with_own(extra):
        own = by_hand(COUNTS["deaths"], "ABCD", "Nation").query("period == 2000")
        own.loc[own.index[80], "count"] += extra
        return ds.life_table(COUNTS | {"areas": TREE, "deaths": pd.concat([COUNTS["deaths"], own])}, area="Nation")

    assert "difference" not in " ".join(with_own(0).assumptions)
    result = with_own(17)
    assert result.summary["e0"][0] < with_own(0).summary["e0"][0]
    assert result.summary["e0"][1:].tolist() == true_e0("ABCD", period=[2001, 2002])
    assert any("a difference of 17." in note for note in result.assumptions)
    assert "far-from-members" not in set(result.warnings["code"])
    assert "far-from-members" in with_own(1000).summary["warnings"][0]


def test_rates_are_never_added():
    rates = pd.concat(rows(SINGLE, rate=human(SINGLE)).assign(area=town) for town in TOWNS)
    with pytest.raises(ds.AnalysisError, match="cannot be added up"):
        ds.life_table({"death_rates": rates, "areas": TREE}, area="Nation")


def test_within_reaches_any_depth_and_takes_names():
    data = COUNTS | {"areas": TREE.assign(name=["Alfa", "", "", "", "The north", ""])}
    assert set(ds.life_table(data, within="Nation").summary["area"]) == {*TOWNS, "North", "South"}
    summary = ds.life_table(data, within="the north", period=2000).summary
    assert summary[["area", "area_name"]].values.tolist() == [["A", "Alfa"], ["B", ""]]
    with pytest.raises(ds.AnalysisError, match=r"no areas within 'Nort'.*'North'"):
        ds.life_table(data, within="Nort")


def test_a_window_is_every_run_of_years():
    data = COUNTS | {"areas": TREE}
    summary = ds.life_table(data, area="North", window=2).summary
    assert summary["period"].tolist() == ["2000-2001", "2001-2002"]
    assert summary["e0"].tolist() == true_e0("AB", period=["2000-2001", "2001-2002"])
    assert ds.life_table(data, area="A", window=2, period="2001-2005").summary["period"].tolist() == ["2001-2002"]
    with pytest.raises(ds.AnalysisError, match="no run of 4"):
        ds.life_table(data, window=4)


def test_a_window_over_a_missing_year_is_listed():
    data = without("deaths", "area == 'A' and period == 2001")
    del data["areas"]
    assert ds.life_table(data, window=3).skipped[["area", "period"]].values.tolist() == [["A", "2000-2002"]]


@pytest.mark.parametrize("links", ["A<A", "A<B B<C C<A"])
def test_a_circle_is_refused(links):
    with pytest.raises(ds.InputError, match="within itself"):
        ds.life_table(COUNTS | {"areas": areas(links)})


def test_sweden_from_its_counties(shared):
    folder = shared / "data" / "sweden"
    result = ds.life_table({kind: folder / f"{kind}.csv" for kind in ("areas", "deaths", "population")}, window=5)
    both = pd.read_csv(folder / "published_e0.csv").merge(result.summary, "left", ["area", "period", "sex"])
    assert both["e0_y"].tolist() == pytest.approx(both["e0_x"].tolist(), abs=0.1)


def test_the_districts_of_england_and_wales_give_the_offices_sums(shared):
    folder = shared / "data" / "england_wales"
    districts, higher = (pd.read_csv(folder / f"deaths_2014{end}.csv") for end in ("", "_higher_areas"))
    data = {"areas": folder / "areas.csv", "population": folder / "population_2014.csv"}
    summed, own = (ds.life_table(data | {"deaths": pd.concat(d)}) for d in ([districts], [districts, higher]))
    assert set(summed.summary["area"]) >= set(higher["area"])
    assert set(summed.summary["area"][(summed.summary["e0"] - own.summary["e0"]).abs() > 1e-9]) == {"K04000001"}
    figures = summed.summary.set_index(["area", "sex"])["e0"]
    assert [figures["E92000001", "female"], figures["E12000007", "male"]] == pytest.approx([83.372, 80.576], abs=5e-4)
    assert own.notes.loc[own.notes["note"].str.contains("1,110"), "area"].tolist() == ["K04000001"] * 2
