import pytest

from dashboards.ui.history_parts import in_page_words
from monitor.workflows.changes.differences import Difference


@pytest.mark.parametrize(
    ("key", "stored", "shown"),
    [("ownership", 0.6, "60 %"), ("finance.debt.rate", 0.045, "4.5 %"), ("finance.debt.covenant", 1.2, 1.2)],
)
def test_the_history_shows_a_figure_as_it_was_typed(key, stored, shown):
    found = in_page_words(Difference(key, None, stored))
    assert (found.before, found.after) == (None, shown)
