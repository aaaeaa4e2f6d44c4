"""The scores of a ranking, against scipy and brute force."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from mcm.jobs.validate import scoring
from mcm.jobs.validate.scoring import auc, rank_correlation, score_rankings, worst_tenth
from mcm.jobs.validate.verdict import verdict_notes


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(scoring, "_RESAMPLES", 60)
    monkeypatch.setattr(scoring, "_TIE_DRAWS", 3)


def auc_of_all_pairs(score, is_bad):
    return (1 + np.sign(score[is_bad, None] - score[~is_bad]).mean()) / 2


def in_a_row(count, step_m):
    return np.column_stack([step_m * np.arange(count), np.zeros(count)])


@pytest.mark.parametrize("seed", range(3))
def test_auc_and_correlation_with_ties_and_in_a_resample(seed):
    random = np.random.default_rng(seed)
    observed = random.integers(20, size=60).astype(float)
    score = (observed + random.integers(20, size=60)) // 4
    is_bad = worst_tenth(observed)
    assert auc(score, is_bad) == pytest.approx(auc_of_all_pairs(score, is_bad))
    assert rank_correlation(score, observed) == pytest.approx(spearmanr(score, observed)[0])

    times = random.integers(4, size=60)
    drawn = np.repeat(np.arange(60), times)
    trial = scoring.Trial(observed, in_a_row(60, 200), [score], 6, seed)
    ((_, area, rank),) = trial.measures(times.astype(float))
    assert area == pytest.approx(auc_of_all_pairs(score[drawn], is_bad[drawn]))
    assert rank == pytest.approx(spearmanr(score[drawn], observed[drawn])[0])


def test_the_worst_tenth_keeps_equal_values_together():
    assert worst_tenth(np.arange(20.0)).sum() == 2
    assert worst_tenth(np.array([0.0] * 99 + [1.0])).sum() == 1
    assert worst_tenth(np.array([0.0] * 5 + [1.0] * 5)).sum() == 5
    assert not worst_tenth(np.ones(10)).any()


def test_top_sites_lie_apart_and_hit_near_a_bad_place():
    observed, model = np.zeros(20), np.zeros(20)
    observed[[0, 1]] = 1
    model[[2, 3, 10]] = 3, 2, 1  # Place 3 is 90 m from place 2, which is 90 m from a bad one.
    scores = score_rankings(observed, in_a_row(20, 90), model, {})
    assert scores.top_count == 2
    assert scores.model["hit_rate"].value == 0.5
    assert scores.baselines["Chance"]["auc"].value == pytest.approx(0.5)
    assert "too few to tell" in str(verdict_notes(scores)[-1])


def test_the_verdict_follows_the_interval_of_the_lead():
    observed, noise = np.random.default_rng(0).random((2, 100))

    def verdict(model, baseline):
        scores = score_rankings(observed, in_a_row(100, 200), model, {"Road class": baseline})
        return str(verdict_notes(scores)[-1])

    assert verdict(observed, noise).startswith("The model beats the baselines")
    assert verdict(noise, observed).startswith("The model loses")
    assert verdict(observed, observed).startswith("The model ties")
    assert "0.00 for chance" in verdict(-observed + noise, -observed)


def test_more_places_on_the_same_lines_do_not_narrow_the_interval():
    observed, model = np.random.default_rng(0).random((2, 12))
    middles = in_a_row(12, 1000)
    few = score_rankings(observed, middles, model, {})
    line = np.repeat(np.arange(12), 10)
    xy = middles[line] + np.tile(in_a_row(10, 1000)[:, ::-1], (12, 1))
    many = score_rankings(observed[line], xy, model[line], {}, anchors=middles[line])
    assert many.model["rank"] == pytest.approx(few.model["rank"])
