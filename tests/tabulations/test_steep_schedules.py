"""Early and concentrated marriage in age groups: a figure is right, or has a warning. The truth is by month of age."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import demostat as ds

MONTHS = (np.arange(1200) + 0.5) / 12
DYING = 3e-4 + 2e-5 * np.exp(0.1 * MONTHS)
SINGLE, FIVES = tuple(range(101)), tuple(range(0, 101, 5))
UNEVEN, TEENS_APART = (0, 15, 18, 20, *FIVES[5:]), (0, *range(15, 20), *FIVES[4:])


def hump(onset, peak, top):
    rise = np.maximum(MONTHS - onset, 0) / (peak - onset)
    return top * (rise * np.exp(1 - rise)) ** 3


def coale_mcneil(mean, deviation, share):
    z = (MONTHS - mean) / deviation + 0.805
    density = share * 1.2813 / deviation * np.exp(-1.145 * z - np.exp(-1.896 * z))
    return density / (1 - (density.cumsum() - density / 2) / 12)


ORDINARY = {"late": hump(15, 29, 0.1), "at 24": coale_mcneil(24, 5, 0.92)}
EARLY = {
    "at 21": coale_mcneil(21.3, 4, 0.97),
    "at 18": coale_mcneil(18.5, 3.5, 0.98),
    "at 17": coale_mcneil(17, 3, 0.99),
}
ABRUPT = {"peak 19": hump(15, 19, 0.35), "peak 20": hump(15, 20, 0.3), "from 18": hump(18, 22, 0.25)}
SCHEDULES = ORDINARY | EARLY | ABRUPT


def left(hazard):
    return np.exp((hazard / 2 - hazard.cumsum()) / 12)


def rows(values, edges, name="count", **keys):
    labels = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(edges[:-1])] + [f"{edges[-2]}+"]
    counts = 1e5 / 12 * np.add.reduceat(values, 12 * np.array(edges[:-1]))
    return pd.DataFrame({"area": "Synthetic", "period": 2000, "sex": "female", "age": labels, name: counts} | keys)


def office(hazard, events=FIVES, stocks=FIVES):
    """A stationary population, in which nobody divorces or is widowed."""
    single, nobody = left(hazard + DYING), 0 * MONTHS
    people = {"never married": single, "married": left(DYING) - single, "widowed": nobody, "divorced": nobody}
    marrying = {"never married": single * hazard * (MONTHS > 15), "widowed": nobody, "divorced": nobody}
    return {
        "exposure": pd.concat(rows(n, stocks, "person_years", marital_status=s) for s, n in people.items()),
        "deaths": pd.concat(rows(n * DYING, stocks, marital_status=s) for s, n in people.items()),
        "marriages": pd.concat(rows(n, events, previous_status=s) for s, n in marrying.items()),
    }


def from_15(hazard, stop):
    """The years lived single, the share that marries and its mean age."""
    ages = slice(15 * 12, stop * 12)
    single = left((hazard + DYING)[ages]) / 12
    return single.sum(), single @ hazard[ages], np.average(MONTHS[ages], weights=single * hazard[ages])


def codes(result):
    return set(result.warnings["code"]) - {"few-events"}


@pytest.mark.parametrize(("events", "stocks"), [(FIVES, SINGLE), (FIVES, FIVES), (UNEVEN, UNEVEN), (TEENS_APART,) * 2])
@pytest.mark.parametrize("name", SCHEDULES)
def test_the_nuptiality_table(name, events, stocks):
    data, (_, share, mean) = office(SCHEDULES[name], events, stocks), from_15(SCHEDULES[name], 51)
    coarse, graduated = (ds.nuptiality_table(data, graduate=graduate) for graduate in (False, True))
    assert graduated.summary["mean_age"].item() == pytest.approx(mean, abs=0.15)
    assert "midpoints-misplace" in codes(coarse) or abs(coarse.summary["mean_age"].item() - mean) < 0.25
    assert "steep-age-groups" in codes(graduated) or abs(graduated.summary["ever_married"].item() - share) < 0.005
    assert codes(graduated) <= ({"steep-age-groups"} if name in ABRUPT else set())
    assert name not in ORDINARY or events != FIVES or not codes(coarse)


def test_a_change_has_the_warnings_of_its_tables():
    sides = office(ABRUPT["peak 19"]), office(EARLY["at 17"])
    data = {kind: pd.concat([sides[0][kind], sides[1][kind].assign(period=2010)]) for kind in sides[0]}
    assert codes(ds.decompose_nuptiality(data, base=2000)) == {"steep-age-groups", "midpoints-misplace"}


def test_smoothing_keeps_the_mean_hazards():
    town = office(EARLY["at 18"])
    data = {kind: pd.concat([part, part.assign(area="Region")]) for kind, part in town.items()}
    result = ds.nuptiality_table(data, area="Synthetic", smooth_standard="Region", graduate=True)
    assert result.summary["mean_age"].item() == pytest.approx(from_15(EARLY["at 18"], 51)[2], abs=0.15)


@pytest.mark.parametrize("stocks", [SINGLE, FIVES])
@pytest.mark.parametrize("name", SCHEDULES)
def test_the_marital_status_table(name, stocks):
    data = office(SCHEDULES[name], stocks=stocks) | dict.fromkeys(("divorces", "widowings"), rows(0 * MONTHS, FIVES))
    result, (years, _, mean) = ds.marital_status_table(data), from_15(SCHEDULES[name], 100)
    figures = result.summary[["years_never_married", "mean_age_first_marriage"]].iloc[0].tolist()
    if not codes(result):
        assert figures == pytest.approx([years, mean], abs=0.25)
    assert not codes(result) or (name not in ORDINARY and (name in ABRUPT or stocks == FIVES))
    events = data["marriages"]["count"].sum() + 1e5 / 12 * (left(DYING) * DYING)[15 * 12 :].sum()
    assert result.summary["observed_events"].item() == pytest.approx(events)


@pytest.mark.parametrize(("peaks", "warned"), [((19, 22), True), ((27, 28), False)])
def test_marriage_that_shifts_inside_the_groups_of_mothers(peaks, warned):
    """Married women's fertility is the same in both years, and there is no other, so all the change is the share's."""
    fertility = hump(13, 24, 0.4) * (MONTHS > 15) * np.clip((45 - MONTHS) / 10, 0, 1)
    parts, r0 = [], []
    for period, peak in zip((2000, 2010), peaks, strict=True):
        hazard = hump(15, peak, 0.25 if warned else 0.12)
        born, data = fertility * (left(DYING) - left(hazard + DYING)), office(hazard, stocks=SINGLE)
        births = [rows(born, FIVES, marital_status="married"), rows(0 * born, FIVES, marital_status="never married")]
        data["births"] = pd.concat(births).drop(columns="sex").query("age >= '15' and age < '50' and age != '5-9'")
        parts.append({kind: frame.assign(period=period) for kind, frame in data.items()})
        r0.append(born.sum() / 12 / 2.05)
    result = ds.decompose_factors({k: pd.concat(p[k] for p in parts) for k in parts[0]}, base=2000, by_status=True)
    found = result.summary["share_married_contribution"].item()
    assert codes(result) == ({"groups-hide-share-married"} if warned else set())
    if warned:
        assert abs(found - (r0[1] - r0[0])) > 0.005
        found = float(result.warnings["warning"].item().partition("about ")[2].partition(",")[0])
    assert found == pytest.approx(r0[1] - r0[0], abs=0.005)
