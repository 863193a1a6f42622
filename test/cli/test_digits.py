"""Whole columns of numbers are read as `float` reads them, and written as "%.15g" writes them."""

import numpy as np
import pytest

from rs_planner.cli.table import digits
from rs_planner.cli.table.cells import Rows


def read(texts, mark="."):
    (cells,) = Rows("".join(f"{text}\n" for text in texts)).columns(";", 1, len(texts))
    return digits.read(cells, mark)


def random_decimals(rng, most_digits):
    for count in rng.integers(1, most_digits + 1, 5000):
        text, place = "".join(map(str, rng.integers(0, 10, count))), rng.integers(count + 2)
        yield rng.choice(["", "-"]) + (text if place > count else f"{text[:place]}.{text[place:]}")


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("most_digits", [3, 7, 15, 18, 26])
def test_numbers_are_read_to_the_last_bit(most_digits, mark):
    texts = list(random_decimals(np.random.default_rng(most_digits), most_digits))
    values, left = read([text.replace(".", mark) for text in texts], mark)
    expected = np.array(list(map(float, texts)))
    assert np.delete(values, left).tobytes() == np.delete(expected, left).tobytes()
    assert len(left) < (0.02 if most_digits < 19 else 0.4) * len(texts)


def test_numbers_halfway_between_two_floats_are_not_misread():
    wholes = [2**power + 2 ** (power - 53) * odd for power in range(53, 63) for odd in (1, 3, 77)]
    texts = [str(whole + step) for whole in wholes for step in (-1, 0, 1)]
    texts += [f"{2**52 + step}.{half}" for step in range(4) for half in (499, 5, 501)]
    values, left = read(texts)
    assert 0 < len(left) < len(texts)
    assert np.array_equal(np.delete(values, left), np.delete(list(map(float, texts)), left))


def test_all_but_plain_numbers_are_left_unread():
    odd = ["-", ".", "-.", "1.2.3", "1,5", "1e3", "+1", "--1", "1-", " 1", "1 ", "1/2", "1:2", "٣"]
    odd += ["9" * 20, "x" + "0" * 24, "0." + "0" * 22 + "1"]
    values, left = read([*odd, "", "1."])
    assert left.tolist() == list(range(len(odd)))
    assert np.array_equal(values[-2:], [np.nan, 1.0], equal_nan=True)
    assert read(["1.5", "2"], None)[1].tolist() == [0]


@pytest.mark.parametrize("mark", ".,")
def test_numbers_are_written_as_python_rounds_them(mark):
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-7, 18)
    values = np.concatenate(
        [
            rng.normal(size=20_000) * rng.choice(powers, 20_000),
            rng.integers(-(10**6), 10**6, 5000) / rng.choice(powers, 5000),
            rng.integers(10**14, 10**15, 1000) + 0.5,
            (powers[:, None] * (1.0 + 2.0**-53 * np.arange(-12, 13))).ravel(),
            [0.0, -0.0, np.nan, np.inf, -np.inf, 5e-324, -1.7976931348623157e308],
        ]
    )
    expected = [f"{value + 0.0:.15g}".replace(".", mark).replace("nan", "") for value in values]
    assert list(digits.written(values, mark)) == expected
