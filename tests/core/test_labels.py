from itertools import combinations

import numpy as np
import pytest

from streamline import InputError
from streamline.enumeration import count
from streamline.model import Model
from streamline.verify.model import violation


def test_labels_index_variables_and_name_them_in_messages():
    model = Model()
    x = model.variables("x", combinations("abcd", 2), [0, 1])
    for point in "abcd":
        model.sum([chosen for pair, chosen in x.items() if point in pair], "==", 1)
    model.sum(x, "==", 2)
    assert int(x["a", "c"]) == 1
    assert count(model)["count"] == 3
    assert "x[a,b] = 1, x[a,c] = 1" in violation(model, [1, 1, 0, 0, 0, 0])


def test_labels_of_any_kind_have_one_order():
    model = Model()
    assert list(model.variables("x", {"b", 3, "a", (1, 2)}, [0, 1])) == [3, "a", "b", (1, 2)]
    assert list(model.variables("y", np.array([[2, 1], [0, 1]]), [0, 1])) == [(2, 1), (0, 1)]
    assert model.name_of(model.variables("z", [{2, 1}], [0, 1])[frozenset({1, 2})]) == "z[{1,2}]"
    assert model.variables("shaped", (2, np.int64(3)), [0, 1]).shape == (2, 3)


@pytest.mark.parametrize(("labels", "cause"), [([[0, 1], (0, 1)], "occurs twice"), ([{}], "a label must be")])
def test_bad_labels_are_refused(labels, cause):
    with pytest.raises(InputError, match=cause):
        Model().variables("x", labels, [0, 1])
