import pytest
from gnuradio import latticecode as lc
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=lc.instruction_sets())
def instruction_set(request):
    before = lc.instruction_set()
    lc.use_instruction_set(request.param)
    yield request.param
    lc.use_instruction_set(before)
