# SPDX-License-Identifier: GPL-3.0-or-later
import command
import pytest
from matplotlib import image


def test_per_compares_the_receivers_and_the_bound(tmp_path):
    options = "--channel", "awgn", "--ebn0", "0,8,30", "--packets", 60, "--plot", tmp_path / "a.png"
    receivers = "packet_rx", "genie", "ofdm_rx", "outage"
    report = command.run_json("per", "--receivers", *receivers, *options)
    ours, genie, stock, outage = ([p["per"] for p in each["points"]] for each in report["curves"])
    assert outage == [0, 0, 0]
    assert ours == genie == [1, 0, 0]
    assert report["curves"][0]["points"][1]["ci_high"] == pytest.approx(1 - 0.025 ** (1 / 60))
    assert stock[1] > 0.5 > 0.1 > stock[2]
    assert report["curves"][0]["net_bit_rate"] == 2048 * 3.84e6 / (43 * 272 + 16)
    assert report["curves"][2]["net_bit_rate"] == 2048 * 3.84e6 / (25 * 80)
    assert image.imread(tmp_path / "a.png").std() > 0.05


@pytest.mark.parametrize(
    "wrong", [("--packet-bytes", 4097), ("--packets", 0), ("--max-doppler", 9000)], ids=str
)
def test_a_wrong_argument_is_named_in_one_line(wrong):
    command.assert_refused(wrong[0], "per", "--packets", 1, *wrong)
