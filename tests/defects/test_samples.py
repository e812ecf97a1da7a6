"""From a sample to the plant."""

import pytest
from scipy import stats

import simulator
from simulator.defects.samples import Sampled
from simulator.study.simulation import simulate
from tests import plants


def affected(*defects, **keys):
    hits = simulate(plants.load({"case": list(defects)}, **keys)).damages["case"].hits
    return [hits.module[hits.fault == index].tolist() for index in range(len(defects))]


def test_a_large_plant_has_jeffreys_share():
    sampled = Sampled((), 4, 80, 200_000)
    shares = [sampled.at(level) / 2000 for level in (0.025, 0.5, 0.9, 0.975)]
    assert shares == pytest.approx([1.71, 5.19, 8.96, 11.45], abs=0.01)
    assert sampled.plain == 10_000


def test_a_small_plant_is_in_doubt_only_where_nobody_looked():
    assert Sampled((), 4, 100, 100).at(0.99) == Sampled((), 4, 100, 100).at(0.01) == 4
    assert Sampled((), 4, 80, 100).at(0.95) == 4 + stats.betabinom.ppf(0.95, 20, 4.5, 76.5)


def test_a_plain_run_takes_the_share_found():
    sampled = affected({"type": "hot_spot", "sample": {"found": 4, "of": 80}})
    assert sampled == affected({"type": "hot_spot", "modules_pct": 5})
    (strings,) = affected(
        {"type": "string_offline", "sample": {"found": 1, "of": 4}},
        arrays=[plants.array(inverters=4)],
    )
    assert len(strings) == 5 * 20


def test_samples_may_overlap_and_keep_their_named_positions():
    named, most = affected(
        {"type": "hot_spot", "sample": {"found": 1, "of": 2}, "placement": [{"module": 7}]},
        {"type": "diode_short", "sample": {"found": 9, "of": 10}},
    )
    assert (named[0], len(set(named)), len(set(most))) == (6, 50, 90)


@pytest.mark.parametrize(
    ("defect", "words"),
    [
        ({"sample": {"found": 9, "of": 8}}, "9 cannot be found in a sample of 8"),
        ({"sample": {"found": 1, "of": 101}}, "101 modules were sampled, but the plant has 100"),
        ({"type": "string_offline", "sample": {"found": 1, "of": 6}}, "6 strings were sampled"),
        ({"sample": {"found": 1, "of": 8}, "modules": 3}, "each say how many"),
        ({"sample": {"found": 1, "of": 8}, "arrival": 3}, "cannot both be given"),
        ({"sample": {"found": 1}}, "`of`"),
    ],
)
def test_an_impossible_sample_is_refused_with_its_line(defect, words):
    with pytest.raises(simulator.InputError, match=words) as caught:
        plants.load({"case": [{"type": "hot_spot"} | defect]})
    assert all(problem.line for problem in caught.value.problems)


def test_a_sample_of_the_whole_plant_has_the_plain_count():
    sampled = Sampled((), 1, 2, 5)
    assert sampled.larger(4).at(0.05) == sampled.plain == 3
