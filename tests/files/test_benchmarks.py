"""The layouts of the literature, against the referee and values worked out by hand."""

import numpy as np

from pymoo_toptw.files import read_instance


def test_every_file_with_windows_equals_the_referee(data, referee):
    for path in sorted([*data.glob("toptw/*.txt"), *data.glob("large/*.txt")]):
        instance, case = read_instance(path), referee.read(path)
        ticks = case.ticks_per_unit
        assert np.array_equal(instance.travel, np.array(case.travel) / ticks), path
        assert instance.prize.tolist() == case.prize
        assert instance.service.tolist() == [time / ticks for time in case.service]
        assert instance.windows == tuple(
            ((a / ticks, b / ticks),) for a, b in zip(case.opens, case.closes, strict=True)
        )
