# SPDX-License-Identifier: GPL-3.0-or-later
import command
import numpy as np
from matplotlib import image


def test_demo_shows_the_chirp_on_the_bound_and_ahead_of_the_plain_waveform(tmp_path):
    report = command.run_json("demo", cwd=tmp_path)
    chirped, plain, bound = (
        np.array(report["ber"][key]) for key in ("chirped", "dft-s-ofdm", "bound")
    )
    np.testing.assert_allclose(bound[1:], [3.31e-2, 6.02e-3, 6.72e-4, 5.52e-5], rtol=2e-3)
    np.testing.assert_allclose(chirped[:4], bound[:4], rtol=0.15)
    assert np.all(plain[2:] > 3 * chirped[2:])
    assert image.imread(tmp_path / report["picture"]).std() > 0.1
    sent, received = (
        (tmp_path / "demo-output" / name).read_bytes() for name in ("sent.png", "received.png")
    )
    assert sent == received
    assert (len(sent), report["modem"]["identical"]) == (report["modem"]["bytes"], True)
