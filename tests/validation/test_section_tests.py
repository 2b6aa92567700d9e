"""`LocalGMNIA` against the stub columns of Hayeck (2016), Table 23."""

import pytest

import jaxsteel as js
from validation.section_tests import ratios_of, read_tests


@pytest.mark.slow
def test_no_stub_is_overrated_by_more_than_its_weighed_area_allows():
    """The dimensions of T1 and T2 give 5% and 6% more area than was weighed."""
    ratios = ratios_of(js.LocalGMNIA(), read_tests(None))
    assert len(ratios) == 6 and ratios[:2].min() > 0.94 and ratios[2:].min() > 1
    assert ratios.mean() < 1.1
